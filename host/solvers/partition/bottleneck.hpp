/// Questions of feasibility alone: whether there is a solution, and with how good a worst cell.
#pragma once

#include "admit/partition.hpp"
#include "runtime/executor.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

/// For a problem without costs: duals that show that it has no solution, if the ascent finds any.
std::optional<std::vector<i64>> refuting_duals(const executor& on, const partition_problem& problem,
                                               const run_clock& clock);

/// Bisects over the costs: first with such duals, and then with searches.
partition_result solve_bottleneck(const executor& on, const partition_problem& problem,
                                  const partition_options& options, bool searches);

}  // namespace admit::detail
