#include "kernels/algebraic/algebras.hpp"

#include "launch.cuh"

namespace admit::detail {

template <class Algebra>
monoid_kernels<Algebra> monoid_kernels<Algebra>::cuda() {
  return {launch_lines};
}
template monoid_kernels<bottleneck_algebra> monoid_kernels<bottleneck_algebra>::cuda();
template monoid_kernels<digit_algebra> monoid_kernels<digit_algebra>::cuda();

}  // namespace admit::detail
