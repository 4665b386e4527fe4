#include "lap/engines.hpp"

#include <atomic>
#include <vector>

#include "core/parallel.hpp"
#include "kernels/fused.hpp"
#include "kernels/lines.hpp"
#include "lap/covering_storage.hpp"
#include "lap/zero_matching.hpp"

namespace admit::detail {
namespace {

template <class T>
void reduce(const executor& on, const covering_kernels<T>& kernels, const cost_batch<T>& costs,
            const covering_batch<wide_t<T>>& batch) {
  kernels.reduce_rows(on, costs, batch);
  // In a rectangle a column may stay free, so reducing it would not be admissible.
  if (costs.rows == costs.columns) kernels.reduce_columns(on, batch);
}

/// The host's side of a batch.
struct matchings {
  matchings(mask_layout masks, i64 problems)
      : layout(masks),
        count(problems),
        covers(count * layout.cover_size(), 1),
        column_of(count * layout.rows, -1),
        row_of(count * layout.columns, -1) {}

  /// Returns whether any problem is still unsolved.
  bool grow(int threads) {
    std::atomic<bool> unsolved = false;
    parallel_for(threads, count, 8 * layout.zeros_size(), [&](i64 first, i64 last) {
      zero_matcher matcher(layout);
      for (i64 problem = first; problem < last; ++problem) {
        u32* cover = covers.data() + problem * layout.cover_size();
        if (cover[0] != 0 && matcher.grow(zeros.data() + problem * layout.zeros_size(),
                                          column_of.data() + problem * layout.rows,
                                          row_of.data() + problem * layout.columns, cover)) {
          unsolved.store(true, std::memory_order_relaxed);
        }
      }
    });
    return unsolved;
  }

  mask_layout layout;
  i64 count;
  std::vector<u32> zeros;
  std::vector<u32> covers;
  std::vector<i32> column_of;
  std::vector<i32> row_of;
};

/// Section 3 of the paper. Each step makes a new zero in the uncovered part, so it enlarges the
/// matching or the alternating trees: a problem takes at most n² steps.
template <class T>
void solve_by_covering(const executor& on, const cost_batch<T>& costs,
                       const batch_answer<wide_t<T>>& out) {
  const auto kernels = kernels_for<covering_kernels<T>>(on);
  const covering_storage<wide_t<T>> storage(on, {costs.rows, costs.columns}, costs.count);
  const auto batch = storage.batch();
  matchings host(batch, costs.count);

  reduce(on, kernels, costs, batch);
  kernels.mark_zeros(on, batch);
  storage.zeros.download(host.zeros);
  while (host.grow(on.threads())) {
    storage.covers.upload(host.covers.data());
    kernels.find_uncovered_minimum(on, batch);
    kernels.transform(on, batch);
    storage.zeros.download(host.zeros);
  }

  buffer<i32> column_of;
  buffer<i32> row_of;
  if (out.column_of || out.objectives) column_of = buffer<i32>(on, host.column_of);
  if (out.row_of) row_of = buffer<i32>(on, host.row_of);
  for_each_line(on, costs.count, costs.columns,
                finish_covering<T>{costs, batch, column_of.data(), row_of.data(), out});
}

}  // namespace

template <class T>
void solve_lap(const executor& on, engine choice, const cost_batch<T>& costs,
               const batch_answer<wide_t<T>>& out) {
  if (costs.count == 0) return;
  if (choice == engine::covering && costs.rows > 0) return solve_by_covering(on, costs, out);
  kernels_for<fused_kernels<T>>(on).solve(on, costs, out);
}
#define ADMIT_INSTANTIATE(T)                                             \
  template void solve_lap(const executor&, engine, const cost_batch<T>&, \
                          const batch_answer<wide_t<T>>&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);

void reduce_lap(const executor& on, const cost_batch<i64>& costs, const batch_answer<i64>& out) {
  const covering_storage<i64> storage(on, {costs.rows, costs.columns}, costs.count);
  reduce(on, kernels_for<covering_kernels<i64>>(on), costs, storage.batch());
  for_each_line(on, costs.count, costs.columns,
                finish_covering<i64>{costs, storage.batch(), nullptr, nullptr, out});
}

}  // namespace admit::detail
