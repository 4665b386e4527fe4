/// Checks the caller's compressed rows.
#pragma once

#include "admit/lap.hpp"
#include "base/views.hpp"

namespace admit::detail {

/// The arrays must lie in host memory.
template <class T>
void require_well_formed(const sparse_view<T>& costs) {
  require_well_formed(costs.row_starts, "row_starts");
  require_well_formed(costs.column_indices, "column_indices");
  require_well_formed(costs.costs, "costs");
  const i64 entries = costs.costs.size();
  if (std::min(costs.rows, costs.columns) < 0 || costs.row_starts.size() - 1 != costs.rows ||
      costs.column_indices.size() != entries) {
    throw input_error(message("a sparse matrix of shape (", costs.rows, ", ", costs.columns,
                              ") has ", costs.row_starts.size(), " row starts, ",
                              costs.column_indices.size(), " column indices and ", entries,
                              " costs"));
  }
  for (i64 i = 0; i < costs.rows; ++i) {
    const i64 first = costs.row_starts(i);
    const i64 last = costs.row_starts(i + 1);
    if (first < 0 || last < first || last > entries || last - first >= infinity<i32>) {
      throw input_error(
          message("row ", i, " runs from entry ", first, " to ", last, " of ", entries));
    }
    for (i64 at = first; at < last; ++at) {
      if (const i32 j = costs.column_indices(at); j < 0 || j >= costs.columns) {
        throw input_error(
            message("row ", i, " names column ", j, ", which is outside 0..", costs.columns - 1));
      }
    }
  }
}

}  // namespace admit::detail
