/// Local search by swaps on a large problem. Each costs time in proportion to the flows' degree.
#pragma once

#include "solvers/qap/heuristics/matching_costs.hpp"

namespace admit::detail {

/// Swaps until none helps, or until it has updated about `work` entries. `gradient` is that of the
/// permutation, and stays so. A swap changes one row of it for each flow of the two facilities.
/// Returns the number of swaps.
i64 descend_by_gradient(const matching_costs& costs, std::span<i32> permutation,
                        std::span<float> gradient, double work);

/// Simulated annealing (Connolly, 1990), which needs no table: it prices a swap from the two
/// facilities' flows. The temperature follows a falling share of accepted moves, which starts at
/// `first_share`. It leaves the best permutation of any stage.
void anneal(const matching_costs& costs, std::vector<i32>& permutation, i64 moves,
            double first_share, u64 seed);

}  // namespace admit::detail
