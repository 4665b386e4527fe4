/// `--check`: verifies a result's proof, and compares the back end with the reference.
#pragma once

#include "apps/cli/checks.hpp"
#include "apps/cli/commands.hpp"

namespace admit::cli {

check_outcome check_bound(const context& on, const qap_problem& problem, qap_bound_options options,
                          const qap_bound_result& result, const run_control& control);
check_outcome check_solution(const context& on, const qap_problem& problem,
                             const qap_solve_result& result, const run_control& control);

/// The problem must outlive it.
rival_search rival_of(const qap_problem& problem, sense goal);

}  // namespace admit::cli
