/// Finds the dense problems on which candidates do not pay.
#pragma once

#include "solvers/lap/cost_source.hpp"

#include <optional>

namespace admit::detail {

/// Where rows have more ties than a list of candidates holds, scans of whole rows are far faster.
enum class tie_pattern : std::uint8_t {
  none,
  /// Many entries have one value, as with thresholds and clipped costs. It may be that of pairs
  /// which the optimum avoids, and then does no harm.
  plateau,
  /// Swapping two rows' columns often costs nothing, though the entries differ. Repeated rows or
  /// columns, additive costs, distances on a line and tardiness do that, under any duals.
  additive,
};

/// It reads four entries for each row. `epsilon` is that of the costs' type.
template <class Wide>
tie_pattern sample_ties(const cost_source<Wide>& source, double epsilon);

/// Returns what `solve()` does on the candidates of the source, or nothing if scans are faster. On
/// a plateau the candidates get about the work that scans would take, and then give up.
template <class Wide, class Solve>
auto unless_scans_are_faster(cost_source<Wide>& source, tie_pattern ties, Solve solve)
    -> std::optional<decltype(solve())> {
  if (ties == tie_pattern::additive) return std::nullopt;
  const i64 rows = source.shape.rows;
  if (ties == tie_pattern::plateau) source.budget = rows * (200 + rows / 4);
  try {
    return solve();
  } catch (const budget_spent&) {
    return std::nullopt;
  }
}

}  // namespace admit::detail
