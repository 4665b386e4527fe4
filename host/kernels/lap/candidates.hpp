/// The O(n²) passes of the solver for large problems. The host keeps only each row's few best
/// pairs, by c(i, j) - v(j), and a floor under all its others. Since v only falls, a floor stays
/// true.
#pragma once

#include "kernels/lap/answer.hpp"

namespace admit::detail {

inline constexpr int usual_candidates = 10;
inline constexpr int most_candidates = 24;
/// v is padded to a multiple of this. A column with v = -`forbidden` is not there.
inline constexpr int column_group = 32;

template <class Wide>
struct candidate_row {
  Wide floor;
  i32 count;    ///< Forbidden pairs are never listed. The best pair is, if there is one.
  i32 invalid;  ///< The column of a cost that is not accepted, or -1.
  std::array<i32, most_candidates> columns;
  std::array<Wide, most_candidates> costs;
};

template <class Wide>
struct selection {
  i64 count;
  const i32* rows;
  const Wide* v;
  u32 turn;
  candidate_row<Wide>* out;

  /// Among equal pairs, the entries from this one on come first. At turn 0 that makes a constant
  /// matrix give the identity, and later it spreads the rows over their ties.
  [[nodiscard]] ADMIT_HOST_DEVICE int first_entry(int i, int entries) const {
    return static_cast<int>((i + turn * 2654435761U) % larger(entries, 1));
  }
};

template <class Matrix>
struct candidate_kernels {
  void (*select)(const executor&, const Matrix&, const selection<typename Matrix::wide>&);

  static candidate_kernels reference();
  static candidate_kernels cpu();
  static candidate_kernels cuda();
};

#define ADMIT_FOR_EACH_MATRIX(instantiate) \
  instantiate(cost_matrix<i32>);           \
  instantiate(cost_matrix<i64>);           \
  instantiate(cost_matrix<float>);         \
  instantiate(cost_matrix<double>);        \
  instantiate(sparse_matrix<i64>);         \
  instantiate(sparse_matrix<double>)

/// A value that belongs to a row or a column.
template <class Wide>
struct indexed {
  Wide value;
  i64 index;
};

/// A line operation that finds, for each column, the least c(i, j) + value over the given rows, and
/// its row. A line is `width` columns.
template <class T>
struct nearest_line {
  using wide = wide_t<T>;

  cost_matrix<T> costs;
  int width;
  int count;
  const indexed<wide>* rows;
  indexed<wide>* nearest;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto end = static_cast<int>(smaller<i64>((line + 1) * width, costs.columns));
    for (int at = 0; at < count; ++at) {
      const auto [offset, i] = rows[at];
      for (int j = static_cast<int>(line * width) + slice.first; j < end; j += slice.step) {
        const wide through = costs.at(static_cast<int>(i), j) + offset;
        if (at == 0 || through < nearest[j].value) nearest[j] = {through, i};
      }
    }
  }
};

/// A line operation that finds the cost of each row's pair, or `forbidden`. It has one line.
template <class T>
struct chosen_line {
  cost_matrix<T> costs;
  const i32* column_of;
  wide_t<T>* chosen;

  ADMIT_HOST_DEVICE void operator()(i64 /*line*/, share slice) const {
    for (int i = slice.first; i < costs.rows; i += slice.step) {
      chosen[i] = column_of[i] < 0 ? forbidden<wide_t<T>> : costs.at(i, column_of[i]);
    }
  }
};

template <class T>
struct dense_row_kernels {
  line_kernel<chosen_line<T>> chosen;
  line_kernel<nearest_line<T>> nearest;

  static dense_row_kernels reference();
  static dense_row_kernels cpu();
  static dense_row_kernels cuda();
};

}  // namespace admit::detail
