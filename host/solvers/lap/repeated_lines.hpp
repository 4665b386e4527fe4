/// Problems whose rows or columns are copies of a few, which is how people model capacities by
/// hand.
#pragma once

#include <optional>

#include "admit/lap.hpp"

namespace admit::detail {

/// Merges the copies into one line with a capacity. Returns nothing unless that makes the problem
/// much smaller, and its answer is proved optimal. The costs lie in host memory.
template <cost_type T>
std::optional<lap_result<wide_t<T>>> solve_by_merging(view<const T, 2> costs,
                                                      const lap_options& options);

}  // namespace admit::detail
