/// Large neighbourhood search (Shaw, 1998) for problems that are too large to solve. It frees a
/// part of the best assignment, and fills it again from the soft assignment, which it balances anew
/// after each few choices. The last cells of an axial problem, which are the hard ones, are left to
/// the exact search. Invariant: the assignment never gets worse.
#pragma once

#include "solvers/multi_index/run.hpp"

namespace admit::detail {

/// It starts from `cells`, on the run's reduced `costs`, and works on all threads. It ends at the
/// time `end`, or once it has read about `work` cells.
void search_neighbourhoods(multi_index_run& run, std::span<const i64> costs, std::vector<i64> cells,
                           double end, double work);

}  // namespace admit::detail
