/// First-improvement 2-opt descent, for the permutations that the bounds meet. O(n³) time a sweep.
#pragma once

#include <span>

#include "solvers/qap/fixed_costs.hpp"

namespace admit::detail {

/// Swaps pairs until no swap helps, or on a large problem until a fixed amount of work is done.
void descend(const fixed_costs& costs, std::span<i32> permutation);

}  // namespace admit::detail
