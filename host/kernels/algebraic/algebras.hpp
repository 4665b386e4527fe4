/// The built-in objectives as algebras of the generic covering method.
#pragma once

#include "admit/detail/monoid_covering.hpp"
#include "base/types.hpp"
#include "kernels/kernel.hpp"

namespace admit::detail {

struct bottleneck_algebra {
  using word = i64;
  static constexpr int width = 1;

  static ADMIT_HOST_DEVICE bool less(const i64* a, const i64* b) { return *a < *b; }
  static ADMIT_HOST_DEVICE void combine(i64* a, const i64* b) { *a = larger(*a, *b); }
  static ADMIT_HOST_DEVICE void take(i64* /*a*/, const i64* /*b*/) {}
  static ADMIT_HOST_DEVICE bool dominated(const i64* cost, const i64* index) {
    return *cost <= *index;
  }
};

/// Lexicographic vectors of integers of any size. Each is a signed word, and then digits.
struct digit_algebra {
  using word = i64;
  int width;
  const i32* bits;  ///< For each word: its bits if it is a digit, else 0.

  ADMIT_HOST_DEVICE bool less(const i64* a, const i64* b) const {
    int at = 0;
    while (at + 1 < width && a[at] == b[at]) ++at;
    return a[at] < b[at];
  }
  ADMIT_HOST_DEVICE void add(i64* a, const i64* b, int sign) const {
    i64 carry = 0;
    for (int at = width - 1; at >= 0; --at) {
      const i64 sum = a[at] + sign * b[at] + carry;
      carry = bits[at] == 0 ? 0 : sum >> bits[at];
      a[at] = sum - carry * (i64{1} << bits[at]);
    }
  }
  ADMIT_HOST_DEVICE void combine(i64* a, const i64* b) const { add(a, b, 1); }
  ADMIT_HOST_DEVICE void take(i64* a, const i64* b) const { add(a, b, -1); }
  /// No transformed cost is negative.
  ADMIT_HOST_DEVICE bool dominated(const i64* cost, const i64* /*index*/) const {
    int at = 0;
    while (at < width && cost[at] == 0) ++at;
    return at == width;
  }
};

template <class Algebra>
struct monoid_kernels {
  line_kernel<monoid_line<Algebra>> run_phase;

  static monoid_kernels reference();
  static monoid_kernels cpu();
  static monoid_kernels cuda();
};

}  // namespace admit::detail
