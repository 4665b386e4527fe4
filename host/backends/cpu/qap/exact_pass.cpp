#include "kernels/qap/exact_pass.hpp"

#include "backends/cpu/lines.hpp"

namespace admit::detail {

exact_pass_kernels exact_pass_kernels::cpu() {
  return {run_lines, run_lines, run_lines, run_lines};
}

template <class Costs>
block_kernels<Costs> block_kernels<Costs>::cpu() {
  return {run_lines};
}
template block_kernels<product_costs<i64>> block_kernels<product_costs<i64>>::cpu();
template block_kernels<product_costs<double>> block_kernels<product_costs<double>>::cpu();
template block_kernels<array_costs> block_kernels<array_costs>::cpu();

template <class T>
monge_kernels<T> monge_kernels<T>::cpu() {
  return {run_lines};
}
template monge_kernels<i64> monge_kernels<i64>::cpu();
template monge_kernels<double> monge_kernels<double>::cpu();

}  // namespace admit::detail
