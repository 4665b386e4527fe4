/// Good solutions of a list that is too hard to search: a dive along the soft solution, and then a
/// large neighbourhood search. Both may leave a class short at a high price, so that they always
/// have a solution to improve.
#pragma once

#include <functional>

#include "solvers/partition/cell_solver.hpp"

namespace admit::detail {

/// `penalty` is the price of an empty place, and a multiple of `step`. `goes_on` is asked before
/// each neighbourhood, with the number of those that have failed in a row.
void dive_and_improve(const executor& host, cell_list list, i64 step, i64 penalty, u64 seed,
                      solution_sink& sink, const std::function<bool(i64 failures)>& goes_on);

}  // namespace admit::detail
