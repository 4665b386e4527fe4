/// Linear assignment on a sparse core of candidates, with lazy pricing of the other pairs (after
/// Volgenant, 1996). Kernels read the costs and the host augments. O(n³) time at worst and O(n)
/// memory. Invariant: every reduced cost, listed or not, is nonnegative, and those of matched pairs
/// are zero.
#pragma once

#include <utility>

#include "runtime/run_clock.hpp"
#include "solvers/lap/cost_source.hpp"

namespace admit::detail {

/// An answer in the solvers' orientation.
template <class Wide>
struct lap_solution {
  status outcome = status::optimal;
  std::vector<i32> column_of{};
  std::vector<i32> row_of{};
  std::vector<Wide> u{};
  std::vector<Wide> v{};
  std::vector<Wide> chosen{};
  /// If no full assignment exists: rows, and the fewer columns that they have between them.
  std::vector<i32> hall_rows{};
  std::vector<i32> hall_columns{};
  std::pair<int, int> invalid_entry{};

  /// `shape` may leave out columns that stand for being unmatched.
  void write(lap_shape shape, const cost_rules<Wide>& rules, const batch_answer<Wide>& out) const {
    write_answer(
        shape, rules,
        outcome == status::feasible || outcome == status::bounded ? status::optimal : outcome,
        {column_of.data(), row_of.data(), u.data(), v.data()}, [&](int i) { return chosen[i]; },
        out);
  }
};

/// What an engine had reached when it was stopped: any matching, and any duals of the columns.
template <class Wide>
struct lap_progress : work_stopped {
  lap_progress() = default;
  lap_progress(std::vector<i32> matching, std::vector<Wide> duals)
      : column_of(std::move(matching)), v(std::move(duals)) {}

  std::vector<i32> column_of;
  std::vector<Wide> v;
};

/// Makes the duals feasible and extends the matching greedily, in at most two passes over the
/// costs. The outcome is `feasible`, `bounded` or `invalid`.
template <class Wide>
lap_solution<Wide> complete_greedily(cost_source<Wide>& source, lap_progress<Wide> reached);

/// Assigns every row.
template <class Wide>
lap_solution<Wide> assign_all(cost_source<Wide>& source);

/// The same from any duals that are at most 0, and any matching, which is padded as if the problem
/// were square.
template <class Wide>
lap_solution<Wide> assign_all_from(cost_source<Wide>& source, const lap_progress<Wide>& start);

/// Finds the best of the largest matchings. The costs must all be accepted.
template <class Wide>
lap_solution<Wide> assign_most(cost_source<Wide>& source);

}  // namespace admit::detail
