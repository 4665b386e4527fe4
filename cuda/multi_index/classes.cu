/// Neighbouring threads take neighbouring cells of a line, whichever axis is reduced.
#include "kernels/multi_index/classes.hpp"
#include "warp.cuh"

namespace admit::detail {
namespace {

constexpr int fused_threads = 512;

/// By a warp.
template <class Measure>
__device__ void reduce_along(const class_pass& pass, const Measure& measure, i64 line,
                             typename Measure::value* partials) {
  using value = typename Measure::value;
  const int length = pass.layout.length;
  if (line >= pass.layout.lines) return;
  const line_duals<value> duals(pass.layout, line, measure.duals);
  value total = Measure::neutral;
  for (int l = lane_in_warp(); l < length; l += warp_size)
    total = Measure::merge(total, measure.at(line, length, l, duals[l]));
  total = reduce_warp(total, [](value a, value b) { return Measure::merge(a, b); });
  if (lane_in_warp() == 0) partials[line] = total;
}

template <class Measure>
__device__ void reduce_across(const class_pass& pass, const Measure& measure, i64 place,
                              typename Measure::value* partials) {
  const int length = pass.layout.length;
  const i64 group = place / pitch_of(length);
  const auto l = static_cast<int>(place - group * pitch_of(length));
  if (group >= pass.groups || l >= length) return;
  auto total = Measure::neutral;
  for (int member = 0; member < pass.members; ++member) {
    const int line = pass.line(static_cast<int>(group), member);
    total = Measure::merge(
        total, measure.at(line, length, l, line_duals(pass.layout, line, measure.duals)[l]));
  }
  partials[place] = total;
}

template <class Measure>
__global__ void classes_along_kernel(class_pass pass, Measure measure,
                                     typename Measure::value* partials) {
  reduce_along(pass, measure, warp_in_grid(), partials);
}

template <class Measure>
__global__ void classes_across_kernel(class_pass pass, Measure measure,
                                      typename Measure::value* partials) {
  reduce_across(pass, measure, thread_in_grid(), partials);
}

/// One thread block, with barriers where the other kernels end.
__global__ __launch_bounds__(fused_threads, 1) void fused_rounds_kernel(
    const __grid_constant__ soft_round_group group) {
  constexpr int warps = fused_threads / warp_size;
  momentum_line carry = group.carry;
  const total_weight measure{group.costs, carry.duals, 1 / group.temperature};
  for (int round = 0; round < group.rounds; ++round) {
    for (int part = 0; part < group.parts; ++part) {
      const class_pass& pass = group.passes[part];
      const int places = pass.groups * pitch_of(pass.layout.length);
      for (int at = thread_in_block(); at < places; at += fused_threads)
        reduce_across(pass, measure, at, group.partials);
      for (int line = warp_in_block(); !pass.across && line < pass.layout.lines; line += warps)
        reduce_along(pass, measure, line, group.partials);
      __syncthreads();
      for (int strip = warp_in_block(); strip * class_strip < pass.classes; strip += warps)
        soft_step_line{pass, group.partials, group.temperature, carry.caps, carry.duals}(
            strip, {lane_in_warp(), warp_size});
      __syncthreads();
    }
    carry.momentum = group.momenta[round];
    carry(0, {thread_in_block(), fused_threads});
    for (int one = thread_in_block();
         round + 1 == soft_round_group::most_rounds / 2 && one < carry.classes;
         one += fused_threads)
      group.halfway[one] = carry.last[one];
    __syncthreads();
  }
}

void run_fused_rounds(const executor& on, const soft_round_group& group) {
  launch(on, fused_rounds_kernel, {1, fused_threads}, group);
}

template <class Measure>
void reduce(const executor& on, const class_pass& pass, const Measure& measure,
            typename Measure::value* partials) {
  if (pass.across)
    return launch(on, classes_across_kernel<Measure>, launch_shape::for_threads(pass.size()), pass,
                  measure, partials);
  launch(on, classes_along_kernel<Measure>, launch_shape::for_warps(pass.size()), pass, measure,
         partials);
}

}  // namespace

template <class Measure>
class_kernels<Measure> class_kernels<Measure>::cuda() {
  return {detail::reduce<Measure>};
}
template class_kernels<least_cost> class_kernels<least_cost>::cuda();
template class_kernels<total_weight> class_kernels<total_weight>::cuda();

cell_kernels cell_kernels::cuda() {
  return {launch_lines, launch_lines, launch_lines, launch_lines,
          launch_lines, launch_lines, 1 << 15,      run_fused_rounds};
}

}  // namespace admit::detail
