/// The bounds at the root of a search. Each gets a share of the time, and the best is kept.
#pragma once

#include "admit/qap_solve.hpp"
#include "solvers/qap/lower_bound.hpp"
#include "solvers/search/incumbent.hpp"

namespace admit::detail {

class root_bounds {
 public:
  root_bounds(const executor& on, const qap_problem& problem, const qap_solve_options& options,
              run_clock& clock, incumbent& found)
      : on_(on), problem_(problem), options_(options), clock_(clock), incumbent_(found) {}

  /// Whether the memory allows it, on the scale of `magnitude`.
  [[nodiscard]] bool fits(qap_method method, int level = 1) const;
  /// Returns what the run found besides its bound.
  root_bound raise(qap_method method, int level, std::optional<i64> rounds, double share);
  void raise_by_norms();

  [[nodiscard]] bool exists() const { return best.has_value(); }
  /// The best duals of level 1, or null.
  [[nodiscard]] const qap_certificate* level_1() const;

  long double magnitude = 0;
  std::optional<qap_bound_result> best;

 private:
  void keep(qap_bound_result found);

  const executor& on_;
  const qap_problem& problem_;
  const qap_solve_options& options_;
  run_clock& clock_;
  incumbent& incumbent_;
  std::optional<qap_certificate> level_1_;  ///< If the best is of another kind.
};

}  // namespace admit::detail
