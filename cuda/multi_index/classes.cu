/// Neighbouring threads take neighbouring cells of a line, whichever axis is reduced.
#include "kernels/multi_index/classes.hpp"
#include "warp.cuh"

namespace admit::detail {
namespace {

template <class Measure>
__global__ void classes_along_kernel(class_pass pass, Measure measure,
                                     typename Measure::value* partials) {
  using value = typename Measure::value;
  const i64 line = warp_in_grid();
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
__global__ void classes_across_kernel(class_pass pass, Measure measure,
                                      typename Measure::value* partials) {
  const int length = pass.layout.length;
  const i64 group = thread_in_grid() / pitch_of(length);
  const auto l = static_cast<int>(thread_in_grid() - group * pitch_of(length));
  if (group >= pass.groups || l >= length) return;
  auto total = Measure::neutral;
  for (int member = 0; member < pass.members; ++member) {
    const int line = pass.line(static_cast<int>(group), member);
    total = Measure::merge(
        total, measure.at(line, length, l, line_duals(pass.layout, line, measure.duals)[l]));
  }
  partials[thread_in_grid()] = total;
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
  return {launch_lines, launch_lines, launch_lines, launch_lines, launch_lines, launch_lines};
}

}  // namespace admit::detail
