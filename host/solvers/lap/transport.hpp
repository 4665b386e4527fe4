/// Linear problems with rules for single lines: the transportation problem with unit supplies, by
/// successive shortest paths between the columns (after Tokuyama and Nakano, 1995). O(columns²)
/// time a row, and O(rows · columns) memory. Invariant: each placed row is at its best column under
/// v.
#pragma once

#include "admit/lap.hpp"

namespace admit::detail {

/// `Costs` is a dense or a sparse view in host memory. The checker confirms the result.
template <cost_type T, class Costs>
lap_result<wide_t<T>> solve_with_line_rules(const Costs& costs, std::int64_t rows,
                                            std::int64_t columns, const lap_options& options);

}  // namespace admit::detail
