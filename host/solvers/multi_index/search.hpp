#pragma once

#include "solvers/multi_index/ruin_and_recreate.hpp"
#include "solvers/search/search.hpp"

namespace admit::detail {

/// Branch and bound from the run's present costs, which `heuristic` must hold.
stop_reason search(multi_index_run& run, ruin_and_recreate& heuristic, checkpoint& file,
                   const run_clock& clock);

}  // namespace admit::detail
