#include "kernels/multi_index/classes.hpp"

#include <algorithm>
#include "backends/cpu/lines.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/multi_index/classes.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

/// Calls `use(l, weights)` along a line. The padding weighs next to nothing.
template <class Use>
HWY_INLINE void weigh_line(const partitions& layout, const total_weight& measure,
                           const weigher& weigh, int line, Use use) {
  const line_duals<float> duals(layout, line, measure.duals);
  const float* costs = measure.costs + i64{line} * pitch_of(layout.length);
  const floats most = splat(total_weight::greatest_exponent / measure.inverse_temperature);
  for (int l = 0, end = layout.length; l < end; l += float_lanes) {
    floats dual = hn::Add(splat(duals.common), hn::LoadU(float_tag(), duals.first + l));
    if (duals.second != nullptr) dual = hn::Add(dual, hn::LoadU(float_tag(), duals.second + l));
    use(l, weigh(hn::Min(hn::Sub(dual, load(costs + l)), most)));
  }
}

void weigh_range(const class_pass pass, const total_weight measure, float* partials, int first,
                 int last) {
  const weigher weigh(1 / measure.inverse_temperature);
  for (int line = first; !pass.across && line < last; ++line) {
    floats total = splat(0);
    weigh_line(pass.layout, measure, weigh, line,
               [&](int /*l*/, floats weights) HWY_ATTR { total = hn::Add(total, weights); });
    partials[line] = hn::GetLane(hn::SumOfLanes(float_tag(), total));
  }
  for (int group = first; pass.across && group < last; ++group) {
    float* totals = partials + i64{group} * pitch_of(pass.layout.length);
    std::fill_n(totals, pitch_of(pass.layout.length), 0.0F);
    for (int member = 0; member < pass.members; ++member) {
      weigh_line(pass.layout, measure, weigh, pass.line(group, member),
                 [&](int l, floats weights)
                     HWY_ATTR { store(hn::Add(load(totals + l), weights), totals + l); });
    }
  }
}

}  // namespace

void weigh_classes(const executor& on, const class_pass& pass, const total_weight& measure,
                   float* partials) {
  const i64 cost = i64{pass.across ? pass.members : 1} * (8 + pass.layout.length / 4);
  parallel_for(on.threads(), pass.across ? pass.groups : pass.layout.lines, cost,
               [&](i64 first, i64 last) { weigh_range(pass, measure, partials, first, last); });
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(weigh_classes);

template <>
class_kernels<total_weight> class_kernels<total_weight>::cpu() {
  return {
      [](const executor& on, const class_pass& pass, const total_weight& measure, float* partials) {
        HWY_DYNAMIC_DISPATCH(weigh_classes)(on, pass, measure, partials);
      }};
}

/// Exact passes are few, and wait for memory. The plain loops run on all threads.
template <>
class_kernels<least_cost> class_kernels<least_cost>::cpu() {
  return {[](const executor& on, const class_pass& pass, const least_cost& measure, i64* partials) {
    const int length = pass.layout.length;
    const auto reduce_line = [&](i64 line, i64* least, int step) {
      const line_duals<i64> duals(pass.layout, line, measure.duals);
      for (int l = 0, end = length; l < end; ++l)
        least[l * step] = smaller(least[l * step], measure.at(line, end, l, duals[l]));
    };
    const auto along = [&](i64 line, share /*all*/) {
      i64 least = least_cost::neutral;
      reduce_line(line, &least, 0);
      partials[line] = least;
    };
    const auto across = [&](i64 group, share /*all*/) {
      i64* least = partials + group * pitch_of(length);
      std::fill_n(least, length, least_cost::neutral);
      for (int member = 0; member < pass.members; ++member)
        reduce_line(pass.line(group, member), least, 1);
    };
    pass.across ? run_lines(on, {pass.groups, i64{pass.members} * length}, across)
                : run_lines(on, {pass.layout.lines, length}, along);
  }};
}

cell_kernels cell_kernels::cpu() {
  return {run_lines, run_lines, run_lines, run_lines, run_lines, run_lines};
}

}  // namespace admit::detail
#endif
