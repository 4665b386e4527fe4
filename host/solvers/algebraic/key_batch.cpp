#include "solvers/algebraic/key_batch.hpp"
#include "runtime/memory.hpp"
#include "runtime/parallel.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

std::vector<u32> key_batch::mark(const std::vector<i64>& limits, const i64* local_v) const {
  const buffer<i64> local(on, limits);
  const buffer<u32> masks(on, count * layout.zeros_size());
  masks.clear();
  kernels_for<key_kernels>(on).mark(
      on, {layout, count, keys.data(), local.data(), local_v, masks.data()});
  return masks.to_host();
}

void key_batch::list(i64 problem, const u32* mask, std::vector<key_place>& places) const {
  if (places.empty()) {
    const i64 entries = count_bits({mask, mask + layout.zeros_size()});
    // The solvers hold about this much for each entry that they list.
    require_host_memory(8.0 * keys.size() + 40.0 * entries, memory_limit_in_force(),
                        "this problem, with its ties,");
    places.reserve(entries);
  }
  for (int i = 0; i < layout.rows; ++i) {
    throw_if_stopped();
    for_each_bit(mask + layout.zeros_of_row(i), layout.columns, [&](int j) {
      places.push_back({static_cast<i32>(problem * layout.rows + i), j});
    });
  }
}

void key_batch::for_each_problem(const std::function<void(i64)>& work) const {
  parallel_for(on.threads(), count, i64{layout.rows} * layout.columns, [&](i64 first, i64 last) {
    for (i64 problem = first; problem < last; ++problem) work(problem);
  });
}

key_stage hall_stage(mask_layout layout, const u32* cover, std::optional<i64> level) {
  key_stage stage{.level = level};
  for (int i = 0; i < layout.rows; ++i)
    stage.u.push_back(has_bit(cover + mask_layout::uncovered_rows, i) ? 1 : 0);
  for (int j = 0; j < layout.columns; ++j)
    stage.v.push_back(has_bit(cover + layout.uncovered_columns(), j) ? 0 : -1);
  return stage;
}

}  // namespace admit::detail
