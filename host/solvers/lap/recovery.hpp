/// What a blocking linear solve does when its method ends without an optimum.
#pragma once

#include "solvers/lap/lap_problem.hpp"

namespace admit::detail {

/// Sets aside big-M costs that are out of range, and finds a partial matching if one is allowed.
template <class Wide>
lap_solution<Wide> recover(lap_problem<Wide>& problem, lap_solution<Wide> found);

/// The best that two passes over the costs can make of a solve that was stopped.
template <class Wide>
lap_result<Wide> salvage(lap_problem<Wide>& problem, lap_progress<Wide> reached,
                         stop_reason reason);

/// Runs `attempt` under the clock. If it is stopped, `on_stop(reached)` gives the result.
template <class Wide, class Attempt, class OnStop>
lap_result<Wide> solve_until_stopped(const run_clock& clock, Attempt attempt, OnStop on_stop) {
  lap_progress<Wide> reached;
  try {
    const stop_scope scope({&clock});
    return attempt();
  } catch (lap_progress<Wide>& progress) {
    reached = std::move(progress);
  } catch (const work_stopped&) {
    reached = {};
  }
  return on_stop(std::move(reached));
}

}  // namespace admit::detail
