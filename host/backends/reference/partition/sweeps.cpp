#include "kernels/partition/sweeps.hpp"

#include <algorithm>

#include "kernels/multi_index/sinkhorn.hpp"

namespace admit::detail {
namespace {

void scale_listed_classes(const executor& /*on*/, const class_lists& lists, int first, int last,
                          float overshoot) {
  for (int one = first; one < last; ++one) {
    float sum = 0;
    for (int at = lists.starts[one]; at < lists.starts[one + 1]; ++at)
      sum += lists.weights[lists.members[at]];
    const float old = lists.factors[one];
    const auto factor_for = [&](float limit) {
      return limit == 0 ? 0 : old * scaling_factor(std::max(sum, 0x1p-30F) / limit, overshoot);
    };
    const class_target& target = lists.targets[one];
    const float wanted =
        std::min(std::max(target.free_factor, factor_for(target.least)), factor_for(target.most));
    lists.factors[one] =
        std::clamp(wanted, 1 / class_lists::greatest_factor, class_lists::greatest_factor);
    for (int at = lists.starts[one]; at < lists.starts[one + 1]; ++at)
      lists.weights[lists.members[at]] *= lists.factors[one] / old;
  }
}

}  // namespace

sweep_kernels sweep_kernels::reference() { return {scale_listed_classes}; }

}  // namespace admit::detail
