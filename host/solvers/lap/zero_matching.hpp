/// Maximum bipartite matching by augmenting paths, and König's minimum vertex cover, on the bit
/// masks of the zero entries: the host's half of the Hungarian method. O(n² / 32) time a path.
/// Invariant: the matching only grows, and uses only zeros.
#pragma once

#include <vector>

#include "kernels/lap/hungarian.hpp"

namespace admit::detail {

/// Working memory for one thread, reused from problem to problem.
class zero_matcher {
 public:
  /// The rows from `first_alike` on share one mask.
  explicit zero_matcher(mask_layout layout, int first_alike = infinity<int>);

  /// Grows a matching to the largest among the zeros, and writes the problem's cover record. If a
  /// row stays free, I is the rows that alternating paths reach from the free ones, and J the
  /// columns that they do not reach. Returns whether the problem is still unsolved.
  bool grow(const u32* zeros, i32* column_of, i32* row_of, u32* cover);

 private:
  struct reached {
    int row;
    int word;
    u32 columns;
  };

  /// Searches from one free row, around the rows and columns that failed searches have marked.
  bool augment_from(int start, const u32* zeros, i32* column_of, i32* row_of);

  mask_layout layout_;
  int first_alike_;
  std::vector<u32> reached_rows_;
  std::vector<u32> reached_columns_;
  std::vector<u32> seen_columns_;
  std::vector<i32> previous_;
  std::vector<u32> free_columns_;
  std::vector<i32> tree_rows_;
  std::vector<reached> queue_;
};

}  // namespace admit::detail
