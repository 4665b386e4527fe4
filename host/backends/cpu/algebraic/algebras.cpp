#include "kernels/algebraic/algebras.hpp"

#include "backends/cpu/lines.hpp"

namespace admit::detail {

template <class Algebra>
monoid_kernels<Algebra> monoid_kernels<Algebra>::cpu() {
  return {run_lines};
}
template monoid_kernels<bottleneck_algebra> monoid_kernels<bottleneck_algebra>::cpu();
template monoid_kernels<digit_algebra> monoid_kernels<digit_algebra>::cpu();

}  // namespace admit::detail
