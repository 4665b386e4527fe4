#include "kernels/transform/blocks.hpp"

#include "backends/cpu/lines.hpp"

namespace admit::detail {

template <class T>
transform_kernels<T> transform_kernels<T>::cpu() {
  return {run_lines, run_lines, run_lines, run_lines, run_lines};
}
template transform_kernels<i64> transform_kernels<i64>::cpu();
template transform_kernels<double> transform_kernels<double>::cpu();

}  // namespace admit::detail
