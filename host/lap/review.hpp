/// The second look that a blocking call takes at an answer.
#pragma once

#include <optional>

#include "lap/large.hpp"

namespace admit::detail {

/// Solves one problem in full, or takes up what an engine found.
template <class Wide>
class careful_solver {
 public:
  /// `shape` may leave out columns of the source that stand for being unmatched.
  careful_solver(cost_source<Wide>& source, lap_shape shape, const lap_rules& asked)
      : source_(source), shape_(shape), allow_partial_(asked.allow_partial) {}

  /// Proves infeasibility, finds a partial matching, and copes with fillers.
  lap_result<Wide> solve();
  /// Given the fewest fillers, makes the other costs least.
  void polish(lap_result<Wide>& result) const;
  /// After an `invalid` result, throws an `input_error` that names the entry.
  [[noreturn]] void refuse() const;

 private:
  [[nodiscard]] std::optional<lap_solution<Wide>> without_huge_costs() const;
  [[nodiscard]] lap_result<Wide> result_of(const lap_solution<Wide>& found,
                                           bool* with_fillers = nullptr) const;

  cost_source<Wide>& source_;
  lap_shape shape_;
  bool allow_partial_;
  std::pair<int, int> invalid_entry_;
};

}  // namespace admit::detail
