/// A list's tree as a job for the shared search, with threads, processes and checkpoints. A node's
/// path holds only its branchings, so it stands for the same solutions however the root is reduced.
#pragma once

#include <memory>

#include "solvers/partition/cell_solver.hpp"

namespace admit::detail {

/// `root` holds every solution within the cutoff, and its names rise. The sink's `offer` may be
/// called on any thread.
std::unique_ptr<search_worker> make_cell_worker(const executor& host, const cell_list& root,
                                                i64 step, solution_sink& sink);

}  // namespace admit::detail
