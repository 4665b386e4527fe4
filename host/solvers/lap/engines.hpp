/// The drivers of the linear methods, for batches in local memory. The engine `covering` is the
/// Hungarian method (Kuhn, 1955) in the paper's form, O(n⁴) at worst. `fused` is shortest
/// augmenting paths (Jonker and Volgenant, 1987), O(n³). Both keep every reduced cost nonnegative.
#pragma once

#include "kernels/lap/answer.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

using step_observer = std::function<void(const covering_step&)>;

enum class lap_method : std::uint8_t { hungarian, shortest_paths, candidates };

/// Picks a method by the size. On a device, the candidate graph makes the host wait for each few
/// rows, which only a single blocking solve may do. Ties can still send a problem from the
/// candidate graph to the shortest paths; see degeneracy.hpp.
lap_method choose_method(const executor& on, engine asked, lap_shape shape, bool host_may_wait);

/// Solves a batch. A problem that is not `optimal` gets only its status.
template <class T>
void solve_lap(const executor& on, lap_method method, const cost_batch<T>& costs,
               const batch_answer<wide_t<T>>& out, const step_observer& on_step = {});

template <class T>
void solve_lap(const executor& on, engine asked, const cost_batch<T>& costs,
               const batch_answer<wide_t<T>>& out, const step_observer& on_step = {}) {
  solve_lap(on, choose_method(on, asked, {costs.short_side(), costs.long_side()}, false), costs,
            out, on_step);
}

/// Only reduces the rows and columns. The duals are feasible but not optimal, and `out` must ask
/// for no matching and no objective.
void reduce_lap(const executor& on, const cost_batch<i64>& costs, const batch_answer<i64>& out);

/// Dense n × n problems, to be minimised, in which no two costs differ by 2⁶⁰ or more.
inline cost_batch<i64> square_batch(const i64* data, i64 count, int n) {
  return {host_view(data, count, n, n), {.limit = i64{1} << 59}};
}

}  // namespace admit::detail
