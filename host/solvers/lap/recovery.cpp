#include "solvers/lap/recovery.hpp"

#include <algorithm>

#include "solvers/lap/rules.hpp"

namespace admit::detail {
namespace {

/// A big-M cost past the limit, such as the type's greatest value, does no harm if the duals of the
/// problem without it stay below it.
template <class Wide>
std::optional<lap_solution<Wide>> solve_without_big_m(const lap_problem<Wide>& problem) {
  cost_rules<Wide> rules = problem.source.rules;
  if (rules.priced()) return std::nullopt;
  rules.limit = cost_limit<Wide>(problem.shape.rows, true);
  lap_solution<Wide> found =
      assign_all(*problem.source.reread(forbidding(rules, rules.limit), false));
  if (found.outcome != status::optimal || std::ranges::max(found.u) > rules.limit)
    return std::nullopt;
  return found;
}

}  // namespace

template <class Wide>
lap_solution<Wide> recover(lap_problem<Wide>& problem, lap_solution<Wide> found) {
  if (found.outcome == status::invalid) return solve_without_big_m(problem).value_or(found);
  if (problem.allow_partial) return assign_most(problem.source);
  return found;
}

template <class Wide>
lap_result<Wide> salvage(lap_problem<Wide>& problem, lap_progress<Wide> reached,
                         stop_reason reason) {
  cost_source<Wide>& source = problem.source;
  lap_solution<Wide> found = complete_greedily(source, std::move(reached));
  if (found.outcome == status::invalid && !source.rules.priced()) {
    // Big-M costs past the limit are no error, but the duals that leave them out prove nothing.
    const Wide limit = cost_limit<Wide>(problem.shape.rows, true);
    if (complete_greedily(*source.reread(forbidding(source.rules, limit), false), {}).outcome !=
        status::invalid)
      found = {status::unknown};
  }
  if (found.outcome == status::bounded && problem.allow_partial) found = {status::unknown};
  lap_result<Wide> result = problem.result_of(found);
  result.stopped = reason;
  return result;
}

template lap_solution<i64> recover(lap_problem<i64>&, lap_solution<i64>);
template lap_solution<double> recover(lap_problem<double>&, lap_solution<double>);
template lap_result<i64> salvage(lap_problem<i64>&, lap_progress<i64>, stop_reason);
template lap_result<double> salvage(lap_problem<double>&, lap_progress<double>, stop_reason);

}  // namespace admit::detail
