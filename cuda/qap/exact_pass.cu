#include "kernels/qap/exact_pass.hpp"

#include "launch.cuh"

namespace admit::detail {

exact_pass_kernels exact_pass_kernels::cuda() {
  return {launch_lines, launch_lines, launch_lines, launch_lines};
}

template <class Costs>
block_kernels<Costs> block_kernels<Costs>::cuda() {
  return {launch_lines};
}
template block_kernels<product_costs<i64>> block_kernels<product_costs<i64>>::cuda();
template block_kernels<product_costs<double>> block_kernels<product_costs<double>>::cuda();
template block_kernels<array_costs> block_kernels<array_costs>::cuda();

template <class T>
monge_kernels<T> monge_kernels<T>::cuda() {
  return {launch_lines};
}
template monge_kernels<i64> monge_kernels<i64>::cuda();
template monge_kernels<double> monge_kernels<double>::cuda();

}  // namespace admit::detail
