/// Not for direct use. The half of the covering method that is the same for every objective: it
/// sees only which entries are zero, or dominated.
#pragma once

#include <cstdint>
#include <vector>

#include "admit/detail/basics.hpp"
#include "admit/export.hpp"

namespace admit::detail {

inline constexpr int word_bits = 32;

ADMIT_HOST_DEVICE constexpr int words_for(int bits) { return (bits + word_bits - 1) / word_bits; }
ADMIT_HOST_DEVICE constexpr bool has_bit(const u32* set, int bit) {
  return (set[bit / word_bits] >> (bit % word_bits) & 1U) != 0;
}
constexpr void set_bit(u32* set, int bit) { set[bit / word_bits] |= 1U << (bit % word_bits); }

/// The members of I or J.
inline std::vector<i64> members_of(const u32* set, int size) {
  std::vector<i64> members;
  for (int at = 0; at < size; ++at) {
    if (has_bit(set, at)) members.push_back(at);
  }
  return members;
}

/// The two records of a problem that cross the bus. There are no more rows than columns.
struct mask_layout {
  int rows;
  int columns;

  /// To the host: the flags, then for each row the set of its zero entries.
  [[nodiscard]] ADMIT_HOST_DEVICE i64 zeros_size() const { return zeros_of_row(rows); }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 zeros_of_row(int i) const {
    return 1 + i64{i} * words_for(columns);
  }
  /// To the kernels: 1 while the problem is unsolved, the uncovered rows I, the uncovered columns
  /// J.
  [[nodiscard]] ADMIT_HOST_DEVICE i64 cover_size() const {
    return uncovered_columns() + words_for(columns);
  }
  static constexpr int uncovered_rows = 1;
  [[nodiscard]] ADMIT_HOST_DEVICE int uncovered_columns() const { return 1 + words_for(rows); }
};

/// Equation (9) and Proposition 3, for one entry.
template <class Algebra, class Word>
ADMIT_HOST_DEVICE constexpr void transform_entry(const Algebra& algebra, Word* entry, bool in_rows,
                                                 bool in_columns, const Word* amount) {
  if (in_rows != in_columns) return;
  in_rows ? algebra.take(entry, amount) : algebra.combine(entry, amount);
}

/// The host's side of a batch.
struct ADMIT_API matchings {
  matchings(mask_layout masks, i64 problems);

  /// Grows each matching among `zeros`, and sets `covers`. Returns whether any problem is unsolved.
  bool grow(int threads);

  mask_layout layout;
  i64 count;
  std::vector<u32> zeros;
  std::vector<u32> covers;
  std::vector<i32> column_of;
  std::vector<i32> row_of;
};

}  // namespace admit::detail
