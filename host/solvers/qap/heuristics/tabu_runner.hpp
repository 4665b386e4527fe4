/// A QAP's costs as the tabu kernels take them, in local memory.
#pragma once

#include <memory>
#include <span>

#include "solvers/qap/fixed_costs.hpp"

namespace admit::detail {

struct tabu_plan {
  int moves;
  int shortest_tenure;
  int tenure_range;
  u64 seed;
};

/// Replaces each permutation in the list by the best that a search from it meets.
using tabu_runner = std::function<void(std::vector<i32>& permutations, const tabu_plan&)>;

/// It works in floats if those hold every sum exactly.
tabu_runner make_tabu_runner(const executor& on, const fixed_costs& costs);

}  // namespace admit::detail
