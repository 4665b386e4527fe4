/// The kernels of the Hungarian method (section 3 of the paper; the engine `covering`), each over a
/// whole batch in O(n²) time a problem.
#pragma once

#include "kernels/lap/answer.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// Flags by which kernels tell the host that a problem has no answer.
inline constexpr u32 flag_invalid = 1;
inline constexpr u32 flag_infeasible = 2;

ADMIT_HOST_DEVICE constexpr status status_of(u32 flags) {
  if ((flags & flag_invalid) != 0) return status::invalid;
  return flags != 0 ? status::infeasible : status::optimal;
}

/// The transformed costs c̄(i, j) = c(i, j) - u(i) - v(j), which are never negative.
template <class Wide>
struct hungarian_batch : mask_layout {
  i64 count;
  Wide* costs;
  Wide* u;
  Wide* v;
  Wide* row_minima;  ///< Scratch, one for each row.
  Wide* amounts;     ///< Each problem's c.
  u32* zeros;
  const u32* covers;

  [[nodiscard]] ADMIT_HOST_DEVICE Wide* row(i64 problem, int i) const {
    return costs + (problem * rows + i) * columns;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE u32& flags(i64 problem) const {
    return zeros[problem * zeros_size()];
  }
  [[nodiscard]] ADMIT_HOST_DEVICE u32* zeros_in(i64 problem, int i) const {
    return zeros + problem * zeros_size() + zeros_of_row(i);
  }
  [[nodiscard]] ADMIT_HOST_DEVICE bool active(i64 problem) const {
    return covers[problem * cover_size()] != 0;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE const u32* open_rows(i64 problem) const {
    return covers + problem * cover_size() + uncovered_rows;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE const u32* open_columns(i64 problem) const {
    return covers + problem * cover_size() + uncovered_columns();
  }
};

/// Equation (9), for one entry.
template <class T>
ADMIT_HOST_DEVICE constexpr T transformed(T entry, bool in_rows, bool in_columns, T amount) {
  struct sums {
    ADMIT_HOST_DEVICE static constexpr void combine(T* a, const T* b) { *a += *b; }
    ADMIT_HOST_DEVICE static constexpr void take(T* a, const T* b) { *a -= *b; }
  };
  transform_entry(sums(), &entry, in_rows, in_columns, &amount);
  return entry;
}

/// A line operation that writes the answers, one problem to a line.
template <class T>
struct finish_hungarian {
  cost_batch<T> costs;
  hungarian_batch<wide_t<T>> batch;
  i32* column_of;  ///< These two may be null if the answer needs no matching.
  i32* row_of;
  batch_answer<wide_t<T>> out;

  ADMIT_HOST_DEVICE void operator()(i64 problem, share slice) const {
    const i64 rows = problem * batch.rows;
    const i64 columns = problem * batch.columns;
    const matching_state<wide_t<T>> state{column_of ? column_of + rows : nullptr,
                                          row_of ? row_of + columns : nullptr, batch.u + rows,
                                          batch.v + columns};
    write_answer(costs.matrix(problem), status_of(batch.flags(problem)), state, out.from(problem),
                 slice);
  }
};

/// The driver clears `zeros` and `v` first. A flagged problem's numbers mean nothing.
template <class T>
struct hungarian_kernels {
  using batch = hungarian_batch<wide_t<T>>;

  /// Loads the costs less their row's minimum, which becomes u. A row that is invalid or all
  /// forbidden raises a flag and is loaded as zeros.
  void (*reduce_rows)(const executor&, const cost_batch<T>&, const batch&);
  /// Subtracts each column's minimum, which becomes v. A forbidden column raises a flag.
  void (*reduce_columns)(const executor&, const batch&);
  void (*mark_zeros)(const executor&, const batch&);
  /// Sets `amounts` to the smallest uncovered entry, or to `infinity` in a solved problem.
  void (*find_uncovered_minimum)(const executor&, const batch&);
  /// Applies T(I, J; c) to the active problems, with their duals and zeros. An infinite c raises a
  /// flag instead.
  void (*transform)(const executor&, const batch&);
  line_kernel<finish_hungarian<T>> finish;

  static hungarian_kernels reference();
  static hungarian_kernels cpu();
  static hungarian_kernels cuda();
};

}  // namespace admit::detail
