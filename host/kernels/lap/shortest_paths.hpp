/// Linear assignment by shortest augmenting paths (Jonker and Volgenant, 1987; the paper's Remark
/// 1), a whole problem in one kernel: the engine `fused`. O(n³) time at worst, O(n) memory.
/// Invariant: every reduced cost is nonnegative, and those of matched pairs are zero.
#pragma once

#include "kernels/lap/answer.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// Every back end reduces the rows and, in a square problem, the columns. It then matches the rows
/// in order, each by Dijkstra's search. Among equally near columns a free one comes first, then the
/// lowest, so the back ends agree exactly. Only for costs of 32 bits, CUDA starts as Jonker and
/// Volgenant do, and may find another optimum.
template <class T>
struct shortest_path_kernels {
  void (*solve)(const executor&, const cost_batch<T>&, const batch_answer<wide_t<T>>&);

  static shortest_path_kernels reference();
  static shortest_path_kernels cpu();
  static shortest_path_kernels cuda();
};

/// Flips the matching along the path that ends in the free column `sink`. `previous(j)` is the row
/// from which the search reached column j.
template <class Previous>
ADMIT_HOST_DEVICE void augment(i32* column_of, i32* row_of, int sink, Previous previous) {
  for (int column = sink; column >= 0;) {
    const int row = previous(column);
    const int released = column_of[row];
    row_of[column] = row;
    column_of[row] = column;
    column = released;
  }
}

}  // namespace admit::detail
