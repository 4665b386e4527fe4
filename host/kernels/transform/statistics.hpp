/// One reduction over a whole array, for the public transformations.
#pragma once

#include "kernels/transform/blocks.hpp"

namespace admit::detail {

/// What the overflow guards and Lemma 1 need to know of an array.
template <class T>
struct array_statistics {
  T least = 0;  ///< The range of the finite entries and 0.
  T greatest = 0;
  bool has_nan = false;
  bool charges_assignment = false;  ///< An entry that the assignment uses is not 0.
};

struct merge_statistics {
  template <class T>
  ADMIT_HOST_DEVICE array_statistics<T> operator()(const array_statistics<T>& a,
                                                   const array_statistics<T>& b) const {
    return {smaller(a.least, b.least), larger(a.greatest, b.greatest), a.has_nan || b.has_nan,
            a.charges_assignment || b.charges_assignment};
  }
};

template <class T>
struct statistics_line {
  block_array<const T> d;
  const i32* assignment;  ///< May be null.
  bool quadratic;         ///< The assignment picks the blocks too, and conflicts do not count.

  template <class Index>
  ADMIT_HOST_DEVICE array_statistics<T> operator()(Index line, share slice) const {
    const auto [i, j, k] = d.locate(line);
    const bool chosen = assignment && (!quadratic || assignment[i] == j);
    array_statistics<T> found;
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 1200
#pragma unroll 1  // Thrust unrolls its calls of this, and there both together spill registers.
#endif
    for (int l = slice.first; l < d.n; l += slice.step) {
      if (quadratic && is_conflict(i, j, k, l)) continue;
      const T entry = d.at(i, j, k, l);
      const T finite = entry < infinity<T> ? entry : 0;
      const bool ordered = entry <= infinity<T>;
      found = merge_statistics{}(found,
                                 array_statistics<T>{finite, finite, !ordered,
                                                     chosen && assignment[k] == l && entry != 0});
    }
    return found;
  }
};

template <class T>
struct statistics_kernels {
  /// Merges the statistics of all lines, and waits for the result.
  array_statistics<T> (*run)(const executor&, const statistics_line<T>&);

  static statistics_kernels reference();
  static statistics_kernels cpu();
  static statistics_kernels cuda();
};

}  // namespace admit::detail
