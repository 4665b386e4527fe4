#include "kernels/partition/sweeps.hpp"

#include "runtime/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/partition/sweeps.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {

/// Gathers pay only for long classes. The scalar loops of short ones overlap with their
/// neighbours'.
void scale_class_range(const class_lists& given, int first, int last, float overshoot) {
  const class_lists lists = given;
  const hn::RebindToSigned<float_tag> ints;
  for (int one = first; one < last; ++one) {
    const int begin = lists.starts[one];
    const int end = lists.starts[one + 1];
    int at = begin;
    float sum = 0;
    if (end - begin >= 2 * float_lanes) {
      floats sums = splat(0);
      for (; at + float_lanes <= end; at += float_lanes)
        sums = hn::Add(
            sums, hn::GatherIndex(float_tag(), lists.weights, hn::LoadU(ints, lists.members + at)));
      sum = hn::GetLane(hn::SumOfLanes(float_tag(), sums));
    }
    for (; at < end; ++at) sum += lists.weights[lists.members[at]];
    const float factor = lists.rescale(one, sum, overshoot);
    for (at = begin; factor != 1 && at < end; ++at) lists.weights[lists.members[at]] *= factor;
  }
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(scale_class_range);

sweep_kernels sweep_kernels::cpu() {
  return {[](const executor& on, const class_lists& lists, int first, int last, float overshoot) {
    // Threads would share cache lines of the weights, which only a very long list repays.
    const i64 entries = lists.starts[last] - lists.starts[first];
    if (on.threads() == 1 || entries < 1 << 20)
      return HWY_DYNAMIC_DISPATCH(scale_class_range)(lists, first, last, overshoot);
    parallel_for(on.threads(), last - first, 4 * entries / (last - first), [&](i64 from, i64 to) {
      HWY_DYNAMIC_DISPATCH(scale_class_range)(lists, first + static_cast<int>(from),
                                              first + static_cast<int>(to), overshoot);
    });
  }};
}

}  // namespace admit::detail
#endif
