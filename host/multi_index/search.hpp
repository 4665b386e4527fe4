#pragma once

#include "multi_index/rebuilder.hpp"
#include "search/search.hpp"

namespace admit::detail {

/// Branch and bound from the run's present costs, which `heuristic` must hold.
stop_reason search(multi_index_run& run, rebuilder& heuristic, checkpoint& file);

}  // namespace admit::detail
