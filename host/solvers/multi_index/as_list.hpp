/// Solves an axial array as a list, if few of its cells are allowed and those fall into regions.
/// Where they do not, the array's own search is the faster.
#pragma once

#include "admit/multi_index.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

/// Nothing unless it finishes, in at most half of the time that is left.
std::optional<multi_index_result> solve_as_list(const context& on,
                                                const multi_index_problem& problem,
                                                const multi_index_options& options,
                                                const run_clock& clock);

}  // namespace admit::detail
