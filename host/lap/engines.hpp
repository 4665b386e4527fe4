/// The drivers of the two engines, for batches in local memory.
#pragma once

#include "core/executor.hpp"
#include "kernels/lap_batch.hpp"

namespace admit::detail {

template <class T>
void solve_lap(const executor& on, engine choice, const cost_batch<T>& costs,
               const batch_answer<wide_t<T>>& out);

/// Only reduces the rows and columns. The duals are feasible but not optimal, and `out` must ask
/// for no matching and no objective.
void reduce_lap(const executor& on, const cost_batch<i64>& costs, const batch_answer<i64>& out);

/// Dense n × n problems, to be minimised.
inline cost_batch<i64> square_batch(const i64* data, i64 count, int n) {
  return {data, count, n, n, i64{n} * n, n, 1, false, max_integer_cost};
}

}  // namespace admit::detail
