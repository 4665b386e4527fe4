/// What a QAP's tree is likely to take, in nodes and in memory.
#pragma once

#include "solvers/qap/fixed_costs.hpp"
#include "solvers/search/incumbent.hpp"

namespace admit::detail {

/// Past this size the step between values is not looked for, and no tree is searched.
inline constexpr int greatest_tree_size = 64;

/// Trees grow exponentially with n times the gap, measured by how far the best is below the mean.
double likely_nodes(const fixed_costs& costs, const incumbent& best);

bool tree_fits(const executor& on, int n, int level, std::optional<std::size_t> limit);

/// The bytes for the relaxations that open nodes start from, after one for each thread to work in.
double room_for_relaxations(const executor& on, int n, std::optional<std::size_t> limit);

}  // namespace admit::detail
