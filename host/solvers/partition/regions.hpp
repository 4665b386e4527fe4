/// Solves a large list by searching only where its LP solution is fractional, in the manner of
/// CombiLP (Savchynskyy, Kappes, Swoboda and Schnörr, 2013).
///
/// Outside some regions of classes, the duals stand in for the limits. Each region is solved by
/// itself, and their optima add up to a bound. If their solutions and the signs of the other
/// reduced costs fit together, they are optimal. Otherwise the regions grow where they do not.
#pragma once

#include <functional>

#include "solvers/partition/cell_solver.hpp"

namespace admit::detail {

/// The list's duals must be centred, and they and its costs be multiples of `grid`. `report` is
/// called after each round, and returns whether to go on. It gives up once a region holds most of
/// the list.
void solve_by_regions(const executor& host, const cell_list& list, i64 grid, solution_sink& sink,
                      const std::function<bool(i128 bound, i64 nodes)>& report);

}  // namespace admit::detail
