/// One linear problem on the host: its costs, and the way from a solution to the caller's result.
#pragma once

#include "solvers/lap/candidate_solver.hpp"

namespace admit::detail {

template <class Wide>
struct lap_problem {
  /// An `invalid` solution names its entry for `require_answer`.
  lap_result<Wide> result_of(const lap_solution<Wide>& found, bool* with_big_m = nullptr);
  /// The minimised cost of each of the shorter side's pairs, or `forbidden` if it has none.
  [[nodiscard]] std::vector<Wide> chosen_costs(const lap_result<Wide>& result) const;
  /// Throws `input_error`, naming the entry, for an `invalid` result, and sends any other through
  /// the gate.
  void require_answer(const lap_result<Wide>& result) const;
  [[noreturn]] void refuse_invalid_entry() const;

  cost_source<Wide>& source;
  lap_shape shape;  ///< It leaves out the columns of the source that stand for being unmatched.
  bool allow_partial;
  std::pair<int, int> invalid_entry{};
};

/// The usual way of a large problem: shortest paths on the candidate graph, from a warm start if
/// there is one.
template <class Wide>
lap_result<Wide> solve_on_candidates(lap_problem<Wide>& problem, const lap_start& start = {});

}  // namespace admit::detail
