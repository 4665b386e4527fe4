#include "kernels/lap/hungarian.hpp"

#include <algorithm>
#include <vector>

#include "backends/cpu/dispatch.hpp"
#include "backends/cpu/lines.hpp"
#include "runtime/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/lap/hungarian.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/lap/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

/// Calls `work(problem)` for the whole batch, on all threads.
template <class Wide, class Work>
void for_each_problem(const executor& on, const hungarian_batch<Wide>& batch, Work work) {
  parallel_for(on.threads(), batch.count, i64{batch.rows} * batch.columns,
               [&](i64 first, i64 last) {
                 for (i64 problem = first; problem < last; ++problem) work(problem);
               });
}

/// The lanes from column j on that are in `set`.
template <class Wide>
HWY_INLINE auto lanes_in(const u32* set, int j) {
  const wide_tag<Wide> tag;
  const hn::RebindToUnsigned<decltype(tag)> bits;
  alignas(64) static constexpr u64 lane_bits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
  const auto word = hn::Set(bits, u64{set[j / word_bits] >> (j % word_bits)});
  return hn::RebindMask(tag, hn::TestBit(word, hn::Load(bits, lane_bits)));
}

template <class T>
void reduce_rows_of(const cost_batch<T>& costs, const hungarian_batch<wide_t<T>>& batch,
                    i64 problem) {
  const cost_matrix<T> matrix = costs.matrix(problem);
  std::vector<wide_t<T>> loaded(round_up(batch.columns, wide_lanes<wide_t<T>>));
  for (int i = 0; i < batch.rows; ++i) {
    wide_t<T> least = 0;
    if (const status outcome = load_row(matrix, i, loaded.data(), least);
        outcome != status::optimal) {
      batch.flags(problem) |= outcome == status::invalid ? flag_invalid : flag_infeasible;
      std::ranges::fill(loaded, least = 0);
    }
    wide_t<T>* row = batch.row(problem, i);
    for (int j = 0; j < batch.columns; ++j) row[j] = loaded[j] - least;
    batch.u[problem * batch.rows + i] = least;
  }
}

template <class Wide>
void reduce_columns_of(const hungarian_batch<Wide>& batch, i64 problem) {
  const int columns = batch.columns;
  Wide* HWY_RESTRICT v = batch.v + problem * columns;
  std::fill_n(v, columns, infinity<Wide>);
  for (int i = 0; i < batch.rows; ++i) lower_to(v, batch.row(problem, i), Wide{0}, columns);
  for (int j = 0; j < columns; ++j) {
    if (!is_forbidden(v[j])) continue;
    batch.flags(problem) |= flag_infeasible;
    v[j] = 0;
  }
  for (int i = 0; i < batch.rows; ++i) {
    Wide* HWY_RESTRICT row = batch.row(problem, i);
    for (int j = 0; j < columns; ++j) row[j] -= v[j];
  }
}

template <class Wide>
HWY_INLINE void mark_row(const Wide* row, int columns, u32* zeros) {
  const wide_tag<Wide> tag;
  for (int first = 0; first < columns; first += word_bits) {
    const int count = std::min(word_bits, columns - first);
    u32 word = 0;
    int bit = 0;
    for (; bit + wide_lanes<Wide> <= count; bit += wide_lanes<Wide>) {
      word |= bits_of(tag, hn::Eq(hn::LoadU(tag, row + first + bit), hn::Zero(tag))) << bit;
    }
    for (; bit < count; ++bit) word |= u32{row[first + bit] == 0} << bit;
    zeros[first / word_bits] = word;
  }
}

template <class Wide>
void mark_zeros_of(const hungarian_batch<Wide>& batch, i64 problem) {
  for (int i = 0; i < batch.rows; ++i) {
    mark_row(batch.row(problem, i), batch.columns, batch.zeros_in(problem, i));
  }
}

template <class Wide>
Wide uncovered_minimum_of(const hungarian_batch<Wide>& batch, i64 problem) {
  const wide_tag<Wide> tag;
  const u32* columns = batch.open_columns(problem);
  const auto none = hn::Set(tag, infinity<Wide>);
  auto minima = none;
  Wide least = infinity<Wide>;
  for (int i = 0; i < batch.rows; ++i) {
    if (!has_bit(batch.open_rows(problem), i)) continue;
    const Wide* row = batch.row(problem, i);
    int j = 0;
    for (; j + wide_lanes<Wide> <= batch.columns; j += wide_lanes<Wide>) {
      const auto open = lanes_in<Wide>(columns, j);
      minima = hn::Min(minima, hn::IfThenElse(open, hn::LoadU(tag, row + j), none));
    }
    for (; j < batch.columns; ++j) least = has_bit(columns, j) ? std::min(least, row[j]) : least;
  }
  return std::min(least, least_lane(tag, minima));
}

/// Equation (9) along one row.
template <class Wide>
HWY_INLINE void transform_row(Wide* row, int count, bool in_rows, const u32* columns, Wide amount) {
  const wide_tag<Wide> tag;
  const auto if_open = hn::Set(tag, in_rows ? -amount : 0);
  const auto if_covered = hn::Set(tag, in_rows ? 0 : amount);
  int j = 0;
  for (; j + wide_lanes<Wide> <= count; j += wide_lanes<Wide>) {
    const auto change = hn::IfThenElse(lanes_in<Wide>(columns, j), if_open, if_covered);
    hn::StoreU(hn::Add(hn::LoadU(tag, row + j), change), tag, row + j);
  }
  for (; j < count; ++j) row[j] = transformed(row[j], in_rows, has_bit(columns, j), amount);
}

template <class Wide>
void transform_of(const hungarian_batch<Wide>& batch, i64 problem) {
  const Wide amount = batch.amounts[problem];
  if (is_forbidden(amount)) {
    batch.flags(problem) |= flag_infeasible;
    return;
  }
  const u32* columns = batch.open_columns(problem);
  for (int i = 0; i < batch.rows; ++i) {
    const bool in_rows = has_bit(batch.open_rows(problem), i);
    transform_row(batch.row(problem, i), batch.columns, in_rows, columns, amount);
    mark_row(batch.row(problem, i), batch.columns, batch.zeros_in(problem, i));
    if (in_rows) batch.u[problem * batch.rows + i] += amount;
  }
  // v loses c on the covered columns: equation (9) for a covered row, with -c.
  transform_row(batch.v + problem * batch.columns, batch.columns, false, columns, -amount);
}

template <class T>
hungarian_kernels<T> kernels() {
  using wide = wide_t<T>;
  using batch = hungarian_batch<wide>;
  return {
      [](const executor& on, const cost_batch<T>& costs, const batch& all) {
        for_each_problem(on, all, [&](i64 problem) { reduce_rows_of(costs, all, problem); });
      },
      [](const executor& on, const batch& all) {
        for_each_problem(on, all, [&](i64 problem) { reduce_columns_of(all, problem); });
      },
      [](const executor& on, const batch& all) {
        for_each_problem(on, all, [&](i64 problem) { mark_zeros_of(all, problem); });
      },
      [](const executor& on, const batch& all) {
        for_each_problem(on, all, [&](i64 problem) {
          all.amounts[problem] =
              all.active(problem) ? uncovered_minimum_of(all, problem) : infinity<wide>;
        });
      },
      [](const executor& on, const batch& all) {
        for_each_problem(on, all, [&](i64 problem) {
          if (all.active(problem)) transform_of(all, problem);
        });
      },
      run_lines,
  };
}

}  // namespace

for_all_costs<hungarian_kernels> covering_tables() {
  return {kernels<i32>(), kernels<i64>(), kernels<float>(), kernels<double>()};
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(covering_tables);

template <class T>
hungarian_kernels<T> hungarian_kernels<T>::cpu() {
  return std::get<hungarian_kernels<T>>(HWY_DYNAMIC_DISPATCH(covering_tables)());
}
#define ADMIT_INSTANTIATE(T) template hungarian_kernels<T> hungarian_kernels<T>::cpu()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);

}  // namespace admit::detail
#endif
