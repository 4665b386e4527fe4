#include "kernels/lap/hungarian.hpp"

#include <algorithm>

namespace admit::detail {
namespace {

template <class T>
void reduce_rows(const executor& /*on*/, const cost_batch<T>& costs,
                 const hungarian_batch<wide_t<T>>& batch) {
  using wide = wide_t<T>;
  for (i64 problem = 0; problem < batch.count; ++problem) {
    const cost_matrix<T> matrix = costs.matrix(problem);
    for (int i = 0; i < batch.rows; ++i) {
      wide least = infinity<wide>;
      u32 flags = 0;
      for (int j = 0; j < batch.columns; ++j) {
        if (!costs.rules.accepts(matrix.stored(i, j))) flags = flag_invalid;
        least = std::min(least, matrix.at(i, j));
      }
      if (flags == 0 && is_forbidden(least)) flags = flag_infeasible;
      batch.flags(problem) |= flags;
      batch.u[problem * batch.rows + i] = flags == 0 ? least : 0;
      for (int j = 0; j < batch.columns; ++j) {
        batch.row(problem, i)[j] = flags == 0 ? matrix.at(i, j) - least : 0;
      }
    }
  }
}

template <class Wide>
void reduce_columns(const executor& /*on*/, const hungarian_batch<Wide>& batch) {
  for (i64 problem = 0; problem < batch.count; ++problem) {
    for (int j = 0; j < batch.columns; ++j) {
      Wide least = infinity<Wide>;
      for (int i = 0; i < batch.rows; ++i) least = std::min(least, batch.row(problem, i)[j]);
      if (is_forbidden(least)) {
        batch.flags(problem) |= flag_infeasible;
        continue;
      }
      batch.v[problem * batch.columns + j] = least;
      for (int i = 0; i < batch.rows; ++i) batch.row(problem, i)[j] -= least;
    }
  }
}

template <class Wide>
void mark_problem(const hungarian_batch<Wide>& batch, i64 problem) {
  for (int i = 0; i < batch.rows; ++i) {
    std::fill_n(batch.zeros_in(problem, i), words_for(batch.columns), 0);
    for (int j = 0; j < batch.columns; ++j) {
      if (batch.row(problem, i)[j] == 0) set_bit(batch.zeros_in(problem, i), j);
    }
  }
}

template <class Wide>
void mark_zeros(const executor& /*on*/, const hungarian_batch<Wide>& batch) {
  for (i64 problem = 0; problem < batch.count; ++problem) mark_problem(batch, problem);
}

template <class Wide>
void find_uncovered_minimum(const executor& /*on*/, const hungarian_batch<Wide>& batch) {
  for (i64 problem = 0; problem < batch.count; ++problem) {
    Wide least = infinity<Wide>;
    for (int i = 0; batch.active(problem) && i < batch.rows; ++i) {
      for (int j = 0; j < batch.columns; ++j) {
        if (has_bit(batch.open_rows(problem), i) && has_bit(batch.open_columns(problem), j)) {
          least = std::min(least, batch.row(problem, i)[j]);
        }
      }
    }
    batch.amounts[problem] = least;
  }
}

template <class Wide>
void transform_problem(const hungarian_batch<Wide>& batch, i64 problem, Wide amount) {
  const u32* rows = batch.open_rows(problem);
  const u32* columns = batch.open_columns(problem);
  for (int i = 0; i < batch.rows; ++i) {
    for (int j = 0; j < batch.columns; ++j) {
      Wide& entry = batch.row(problem, i)[j];
      entry = transformed(entry, has_bit(rows, i), has_bit(columns, j), amount);
    }
    if (has_bit(rows, i)) batch.u[problem * batch.rows + i] += amount;
  }
  for (int j = 0; j < batch.columns; ++j) {
    if (!has_bit(columns, j)) batch.v[problem * batch.columns + j] -= amount;
  }
}

template <class Wide>
void transform(const executor& /*on*/, const hungarian_batch<Wide>& batch) {
  for (i64 problem = 0; problem < batch.count; ++problem) {
    if (!batch.active(problem)) continue;
    if (is_forbidden(batch.amounts[problem])) {
      batch.flags(problem) |= flag_infeasible;
      continue;
    }
    transform_problem(batch, problem, batch.amounts[problem]);
    mark_problem(batch, problem);
  }
}

template <class T>
void write_answers(const executor& /*on*/, line_range /*lines*/, const finish_hungarian<T>& job) {
  const auto& batch = job.batch;
  for (i64 problem = 0; problem < batch.count; ++problem) {
    matching_state<wide_t<T>> state{nullptr, nullptr, batch.u + problem * batch.rows,
                                    batch.v + problem * batch.columns};
    if (job.column_of != nullptr) state.column_of = job.column_of + problem * batch.rows;
    if (job.row_of != nullptr) state.row_of = job.row_of + problem * batch.columns;
    write_answer(job.costs.matrix(problem), status_of(batch.flags(problem)), state,
                 job.out.from(problem));
  }
}

}  // namespace

template <class T>
hungarian_kernels<T> hungarian_kernels<T>::reference() {
  return {detail::reduce_rows, detail::reduce_columns,
          detail::mark_zeros,  detail::find_uncovered_minimum,
          detail::transform,   write_answers};
}
#define ADMIT_INSTANTIATE(T) template hungarian_kernels<T> hungarian_kernels<T>::reference()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
