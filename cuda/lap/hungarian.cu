/// A warp takes a row, so that a ballot gives one word of its mask of zeros.
#include "kernels/lap/hungarian.hpp"
#include "lap/rows.cuh"

namespace admit::detail {
namespace {

struct row_place {
  i64 index;  ///< Among all rows of the batch.
  i64 problem;
  int i;
};

__device__ row_place my_row(const mask_layout& layout) {
  const i64 index = warp_in_grid();
  const i64 problem = index / layout.rows;
  return {index, problem, static_cast<int>(index - problem * layout.rows)};
}

/// Marks where `entry(j)` is zero. It is called once for each column.
template <class Wide, class Entry>
__device__ void mark_row(const hungarian_batch<Wide>& batch, const row_place& row, Entry entry) {
  mark_columns(batch.zeros_in(row.problem, row.i), batch.columns,
               [&](int j) { return entry(j) == 0; });
}

template <class T>
__global__ void reduce_rows_kernel(cost_batch<T> costs, hungarian_batch<wide_t<T>> batch) {
  const auto [index, problem, i] = my_row(batch);
  if (problem >= batch.count) return;
  wide_t<T> least = 0;
  const cost_matrix<T> matrix = costs.matrix(problem);
  const u32 flags = check_row(matrix, i, least);
  wide_t<T>* row = batch.row(problem, i);
  for (int j = lane_in_warp(); j < batch.columns; j += warp_size) {
    row[j] = flags == 0 ? matrix.at(i, j) - least : 0;
  }
  if (lane_in_warp() != 0) return;
  batch.u[index] = flags == 0 ? least : 0;
  if (flags != 0) atomicOr(&batch.flags(problem), flags);
}

template <class Wide>
__global__ void reduce_columns_kernel(hungarian_batch<Wide> batch) {
  const i64 problem = thread_in_grid() / batch.columns;
  if (problem >= batch.count) return;
  Wide* column = batch.row(problem, 0) + thread_in_grid() % batch.columns;
  const i64 end = i64{batch.rows} * batch.columns;
  Wide least = infinity<Wide>;
  for (i64 at = 0; at < end; at += batch.columns) least = smaller(least, column[at]);
  if (is_forbidden(least)) {
    atomicOr(&batch.flags(problem), flag_infeasible);
    return;
  }
  batch.v[thread_in_grid()] = least;
  for (i64 at = 0; at < end; at += batch.columns) column[at] -= least;
}

template <class Wide>
__global__ void mark_zeros_kernel(hungarian_batch<Wide> batch) {
  const row_place place = my_row(batch);
  if (place.problem >= batch.count) return;
  const Wide* row = batch.row(place.problem, place.i);
  mark_row(batch, place, [&](int j) { return row[j]; });
}

template <class Wide>
__global__ void uncovered_rows_kernel(hungarian_batch<Wide> batch) {
  const auto [index, problem, i] = my_row(batch);
  if (problem >= batch.count || !batch.active(problem)) return;
  Wide least = infinity<Wide>;
  if (has_bit(batch.open_rows(problem), i)) {
    const Wide* row = batch.row(problem, i);
    const u32* open = batch.open_columns(problem);
    for (int j = lane_in_warp(); j < batch.columns; j += warp_size) {
      if (has_bit(open, j)) least = smaller(least, row[j]);
    }
    least = warp_minimum(least);
  }
  if (lane_in_warp() == 0) batch.row_minima[index] = least;
}

/// Here a warp takes a problem.
template <class Wide>
__global__ void uncovered_minimum_kernel(hungarian_batch<Wide> batch) {
  const i64 problem = warp_in_grid();
  if (problem >= batch.count) return;
  Wide least = infinity<Wide>;
  if (batch.active(problem)) {
    for (int i = lane_in_warp(); i < batch.rows; i += warp_size) {
      least = smaller(least, batch.row_minima[problem * batch.rows + i]);
    }
    least = warp_minimum(least);
  }
  if (lane_in_warp() == 0) batch.amounts[problem] = least;
}

template <class Wide>
__global__ void transform_kernel(hungarian_batch<Wide> batch) {
  const row_place place = my_row(batch);
  const i64 problem = place.problem;
  if (problem >= batch.count || !batch.active(problem)) return;
  const Wide amount = batch.amounts[problem];
  const bool first_row = place.i == 0;
  if (is_forbidden(amount)) {
    if (first_row && lane_in_warp() == 0) batch.flags(problem) |= flag_infeasible;
    return;
  }
  const bool in_rows = has_bit(batch.open_rows(problem), place.i);
  const u32* open = batch.open_columns(problem);
  Wide* row = batch.row(problem, place.i);
  mark_row(batch, place, [&](int j) {
    const bool in_columns = has_bit(open, j);
    if (first_row && !in_columns) batch.v[problem * batch.columns + j] -= amount;
    return row[j] = transformed(row[j], in_rows, in_columns, amount);
  });
  if (in_rows && lane_in_warp() == 0) batch.u[place.index] += amount;
}

template <class Wide>
launch_shape over_rows(const hungarian_batch<Wide>& batch) {
  return launch_shape::for_warps(batch.count * batch.rows);
}

}  // namespace

template <class T>
hungarian_kernels<T> hungarian_kernels<T>::cuda() {
  using wide = wide_t<T>;
  return {
      [](const executor& on, const cost_batch<T>& costs, const batch& all) {
        launch(on, reduce_rows_kernel<T>, over_rows(all), costs, all);
      },
      [](const executor& on, const batch& all) {
        launch(on, reduce_columns_kernel<wide>, launch_shape::for_threads(all.count * all.columns),
               all);
      },
      [](const executor& on, const batch& all) {
        launch(on, mark_zeros_kernel<wide>, over_rows(all), all);
      },
      [](const executor& on, const batch& all) {
        launch(on, uncovered_rows_kernel<wide>, over_rows(all), all);
        launch(on, uncovered_minimum_kernel<wide>, launch_shape::for_warps(all.count), all);
      },
      [](const executor& on, const batch& all) {
        launch(on, transform_kernel<wide>, over_rows(all), all);
      },
      launch_lines,
  };
}
#define ADMIT_INSTANTIATE(T) template hungarian_kernels<T> hungarian_kernels<T>::cuda()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
