/// What other solvers may ask of a partition problem, beyond the public calls.
#pragma once

#include "admit/partition.hpp"

namespace admit::detail {

/// Like `solve`, but it gives up, with `round_limit`, unless the problem falls into regions.
partition_result solve_by_regions_alone(const context& on, const partition_problem& problem,
                                        const partition_options& options);

}  // namespace admit::detail
