#include "solvers/lap/engines.hpp"

#include <vector>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "kernels/kernel.hpp"
#include "kernels/lap/shortest_paths.hpp"
#include "runtime/memory.hpp"
#include "runtime/parallel.hpp"
#include "solvers/lap/candidate_solver.hpp"
#include "solvers/lap/degeneracy.hpp"
#include "solvers/lap/hungarian_storage.hpp"
#include "solvers/lap/step_reporter.hpp"
#include "solvers/lap/zero_matching.hpp"

namespace admit::detail {
namespace {

template <class T>
void reduce(const executor& on, const hungarian_kernels<T>& kernels, const cost_batch<T>& costs,
            const hungarian_batch<wide_t<T>>& batch) {
  kernels.reduce_rows(on, costs, batch);
  if (costs.matrix(0).reduces_columns()) kernels.reduce_columns(on, batch);
}

/// Section 3 of the paper. Each step makes a new zero in the uncovered part, so it enlarges the
/// matching or the alternating trees: a problem takes at most n² steps.
template <class T>
void solve_by_hungarian_method(const executor& on, const cost_batch<T>& costs,
                               const batch_answer<wide_t<T>>& out, const step_observer& on_step) {
  const mask_layout layout{costs.short_side(), costs.long_side()};
  require_memory(on, {.local = 8.5 * layout.rows * layout.columns * costs.count()},
                 memory_limit_in_force(), "the covering engine");
  const auto kernels = kernels_for<hungarian_kernels<T>>(on);
  const hungarian_storage<wide_t<T>> storage(on, layout, costs.count());
  const auto batch = storage.batch();
  const step_reporter<wide_t<T>> reporter(storage, costs.matrix(0).is_transposed, on_step);
  matchings host(batch, batch.count);

  reduce(on, kernels, costs, batch);
  kernels.mark_zeros(on, batch);
  storage.zeros.download(host.zeros);
  if (on_step) reporter.reductions(host.zeros);
  try {
    while (host.grow(on.threads())) {
      storage.covers.upload(host.covers.data());
      kernels.find_uncovered_minimum(on, batch);
      if (on_step) reporter.transformations(host.covers);
      kernels.transform(on, batch);
      storage.zeros.download(host.zeros);
    }
  } catch (const work_stopped&) {
    if (batch.count > 1) throw;
    throw lap_progress<wide_t<T>>(host.column_of, storage.v.to_host());
  }

  buffer<i32> column_of;
  buffer<i32> row_of;
  if (out.assignments || out.wide_assignments || out.objectives) {
    column_of = buffer<i32>(on, host.column_of);
    row_of = buffer<i32>(on, host.row_of);
  }
  kernels_for<hungarian_kernels<T>>(on).finish(
      on, {batch.count, layout.columns}, {costs, batch, column_of.data(), row_of.data(), out});
}

/// The kernels take one size at a time, so a mixed batch goes problem by problem.
template <class T>
void hungarian_method_on_each(const executor& on, const cost_batch<T>& costs,
                              const batch_answer<wide_t<T>>& out, const step_observer& on_step) {
  std::vector<i32> sizes(costs.sizes ? 2 * costs.count() : 0);
  std::vector<view<const T, 2>> matrices(costs.matrices ? costs.count() : 0);
  cost_batch<T> on_host = costs;
  if (costs.sizes)
    on.download(sizes.data(), std::exchange(on_host.sizes, sizes.data()),
                std::span(sizes).size_bytes());
  if (costs.matrices)
    on.download(matrices.data(), std::exchange(on_host.matrices, matrices.data()),
                std::span(matrices).size_bytes());
  for (i64 problem = 0; problem < costs.count(); ++problem) {
    cost_matrix<T> matrix = on_host.matrix(problem);
    if (matrix.rows < 0)
      throw input_error(message("the sizes of problem ", problem, " do not fit in the batch"));
    if (matrix.is_transposed) matrix = matrix.transposed();
    const auto renumbered = [&](covering_step step) {
      step.problem = problem;
      on_step(step);
    };
    const cost_batch<T> alone{{matrix.data,
                               {1, matrix.rows, matrix.columns},
                               {0, matrix.row_stride, matrix.column_stride}},
                              matrix.rules};
    solve_lap(on, engine::covering, alone, out.from(problem),
              on_step ? step_observer(renumbered) : nullptr);
  }
}

template <class T>
void solve_by_candidates(const executor& on, const cost_batch<T>& costs,
                         const batch_answer<wide_t<T>>& out) {
  on.split_batch(costs.count(), i64{costs.short_side()} * costs.long_side(),
                 [&](const executor& each, i64 first, i64 last) {
                   for (i64 problem = first; problem < last; ++problem) {
                     const cost_matrix<T> matrix = costs.matrix(problem);
                     const auto source = matrix.rows < 0 ? nullptr : dense_source(each, matrix);
                     std::optional<lap_solution<wide_t<T>>> found;
                     if (source)
                       found = unless_scans_are_faster(
                           *source, sample_ties(*source, std::numeric_limits<T>::epsilon()),
                           [&] { return assign_all(*source); });
                     if (found) {
                       found->write(matrix, matrix.rules, out.from(problem));
                     } else {
                       kernels_for<shortest_path_kernels<T>>(each).solve(
                           each, costs.part(problem, 1), out.from(problem));
                     }
                   }
                 });
}

}  // namespace

lap_method choose_method(const executor& on, engine asked, lap_shape shape, bool host_may_wait) {
  const backend_traits& traits = on.traits();
  if (asked == engine::covering && shape.rows > 0) return lap_method::hungarian;
  const bool large = i64{shape.rows} * shape.columns > traits.candidate_entries &&
                     shape.rows > traits.candidate_rows && shape.columns > traits.candidate_columns;
  return asked == engine::automatic && large && (host_may_wait || traits.shares_host_memory)
             ? lap_method::candidates
             : lap_method::shortest_paths;
}

template <class T>
void solve_lap(const executor& on, lap_method method, const cost_batch<T>& costs,
               const batch_answer<wide_t<T>>& out, const step_observer& on_step) {
  if (costs.count() == 0) return;
  if (method == lap_method::hungarian)
    return (costs.mixed() ? hungarian_method_on_each<T>
                          : solve_by_hungarian_method<T>)(on, costs, out, on_step);
  if (method == lap_method::candidates) return solve_by_candidates(on, costs, out);
  kernels_for<shortest_path_kernels<T>>(on).solve(on, costs, out);
}
#define ADMIT_INSTANTIATE(T)                                                 \
  template void solve_lap(const executor&, lap_method, const cost_batch<T>&, \
                          const batch_answer<wide_t<T>>&, const step_observer&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

void reduce_lap(const executor& on, const cost_batch<i64>& costs, const batch_answer<i64>& out) {
  const hungarian_storage<i64> storage(on, {costs.short_side(), costs.long_side()}, costs.count());
  reduce(on, kernels_for<hungarian_kernels<i64>>(on), costs, storage.batch());
  kernels_for<hungarian_kernels<i64>>(on).finish(on, {costs.count(), costs.long_side()},
                                                 {costs, storage.batch(), nullptr, nullptr, out});
}

}  // namespace admit::detail
