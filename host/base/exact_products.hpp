/// Products of integer matrices, without rounding.
#pragma once

#include <array>
#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// Calls `visit(i, j, product)` for each row i in [first, last) of `a` and each row j < `count` of
/// `b`, both of this length. The caller makes sure that a `Sum` holds each partial sum.
template <class Sum, class A, class B, class Visit>
void for_each_row_product(const A* a, i64 first, i64 last, const B* b, i64 count, i64 length,
                          Visit visit) {
  constexpr i64 group = 4;  // Rows of `a` that share each load from `b`.
  for (i64 j = 0; j < count; ++j) {
    const B* other = b + j * length;
    for (i64 i = first; i < last; i += group) {
      std::array<const A*, group> rows{};
      for (i64 at = 0; at < group; ++at) rows[at] = a + smaller(i + at, last - 1) * length;
      std::array<Sum, group> sums{};
      for (i64 k = 0; k < length; ++k) {
        const i64 factor = other[k];
        for (i64 at = 0; at < group; ++at) sums[at] += static_cast<Sum>(i64{rows[at][k]}) * factor;
      }
      for (i64 at = 0; at < smaller(group, last - i); ++at) visit(i + at, j, sums[at]);
    }
  }
}

template <class Out, class T>
std::vector<Out> transposed(const std::vector<T>& matrix, i64 rows, i64 columns) {
  std::vector<Out> transpose(matrix.size());
  for (i64 i = 0; i < rows; ++i) {
    for (i64 j = 0; j < columns; ++j)
      transpose[j * rows + i] = static_cast<Out>(matrix[i * columns + j]);
  }
  return transpose;
}

}  // namespace admit::detail
