/// The fallback solve of a blocking call. It finds a Hall violator, a partial matching, or the
/// optimum beside big-M costs, where an engine's answer leaves those open.
#pragma once

#include <algorithm>

#include "solvers/lap/candidate_solver.hpp"

namespace admit::detail {

/// Solves one problem in full, or takes up what an engine found.
template <class Wide>
class fallback_solver {
 public:
  /// `shape` may leave out columns of the source that stand for being unmatched.
  fallback_solver(cost_source<Wide>& source, lap_shape shape, const lap_rules& asked)
      : source_(source), shape_(shape), allow_partial_(asked.allow_partial) {}

  /// Proves infeasibility, finds a partial matching, and copes with big-M costs.
  lap_result<Wide> solve(const lap_start& start = {});
  /// Repairs what rounding may have done to a real result.
  void refine(lap_result<Wide>& result, bool with_big_m) const;
  /// The best that can be had at once from a solve that was stopped.
  lap_result<Wide> salvage(lap_progress<Wide> reached, stop_reason reason);
  /// Throws `input_error`, naming the entry, for an `invalid` result, and sends any other through
  /// the gate.
  void require_answer(const lap_result<Wide>& result) const;
  /// The minimised cost of each of the shorter side's pairs, or `forbidden` if it has none.
  [[nodiscard]] std::vector<Wide> chosen_costs(const lap_result<Wide>& result) const;

 private:
  [[nodiscard]] std::optional<lap_progress<Wide>> oriented(const lap_start& start) const;
  [[nodiscard]] std::optional<lap_solution<Wide>> without_big_m() const;
  void polish(lap_result<Wide>& result) const;
  void solve_exactly(lap_result<Wide>& result) const;
  [[nodiscard]] lap_result<Wide> result_of(const lap_solution<Wide>& found,
                                           bool* with_big_m = nullptr) const;
  [[noreturn]] void refuse() const;

  cost_source<Wide>& source_;
  lap_shape shape_;
  bool allow_partial_;
  std::pair<int, int> invalid_entry_;
};

/// Whether a real result's duals are so large, beside costs whose sizes add up to `size`, that they
/// may have lost digits that matter. That takes a huge gain which no good assignment can use.
template <class Wide>
bool duals_dwarf(const lap_result<Wide>& result, double size) {
  const auto dwarfs = [&](Wide dual) { return std::abs(dual) * 0x1p-12 > size; };
  return !std::is_integral_v<Wide> && (std::ranges::any_of(result.row_duals, dwarfs) ||
                                       std::ranges::any_of(result.column_duals, dwarfs));
}

/// Runs `attempt` under the clock, and salvages its work if it is stopped. `solver()` is called
/// only then.
template <class Wide, class Attempt, class Solver>
lap_result<Wide> solve_or_salvage(const run_clock& clock, Attempt attempt, Solver solver) {
  lap_progress<Wide> reached;
  try {
    const stop_scope scope({&clock});
    return attempt();
  } catch (lap_progress<Wide>& progress) {
    reached = std::move(progress);
  } catch (const work_stopped&) {
    reached = {};
  }
  return solver().salvage(std::move(reached), clock.reason());
}

}  // namespace admit::detail
