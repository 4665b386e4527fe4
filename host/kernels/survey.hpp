/// One reduction over a whole array, for the public transformations.
#pragma once

#include "kernels/transform_lines.hpp"

namespace admit::detail {

/// What the overflow guards and Lemma 1 need to know of an array.
template <class T>
struct survey {
  T least = 0;  ///< The range of the finite entries and 0.
  T greatest = 0;
  bool has_nan = false;
  bool charges_assignment = false;  ///< An entry that the assignment uses is not 0.
};

struct merge_surveys {
  template <class T>
  ADMIT_HOST_DEVICE survey<T> operator()(const survey<T>& a, const survey<T>& b) const {
    return {smaller(a.least, b.least), larger(a.greatest, b.greatest), a.has_nan || b.has_nan,
            a.charges_assignment || b.charges_assignment};
  }
};

template <class T>
struct survey_line {
  block_array<const T> d;
  const i32* assignment;  ///< May be null.
  bool quadratic;         ///< The assignment picks the blocks too, and conflicts do not count.

  ADMIT_HOST_DEVICE survey<T> operator()(i64 line, share mine) const {
    const auto [i, j, k] = d.locate(line);
    const bool chosen = assignment && (!quadratic || assignment[i] == j);
    survey<T> found;
    for (int l = mine.first; l < d.n; l += mine.step) {
      if (quadratic && is_conflict(i, j, k, l)) continue;
      const T entry = d.at(i, j, k, l);
      const T finite = entry < infinity<T> ? entry : 0;
      const bool ordered = entry <= infinity<T>;
      found = merge_surveys{}(
          found, survey<T>{finite, finite, !ordered, chosen && assignment[k] == l && entry != 0});
    }
    return found;
  }
};

template <class T>
struct survey_kernels {
  /// Merges the surveys of all lines, and waits for the result.
  survey<T> (*run)(const executor&, const survey_line<T>&);

  static survey_kernels reference();
  static survey_kernels simd();
  static survey_kernels cuda();
};

}  // namespace admit::detail
