#include "kernels/transform/blocks.hpp"

#include "launch.cuh"

namespace admit::detail {

template <class T>
transform_kernels<T> transform_kernels<T>::cuda() {
  return {launch_lines, launch_lines, launch_lines, launch_lines, launch_lines};
}
template transform_kernels<i64> transform_kernels<i64>::cuda();
template transform_kernels<double> transform_kernels<double>::cuda();

}  // namespace admit::detail
