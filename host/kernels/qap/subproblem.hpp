/// The passes over all pairs of one node of the QAP's tree, in 32-bit integers and in host memory.
#pragma once

#include "kernels/qap/rlt1.hpp"

namespace admit::detail {

/// The pair of i → j and k → l lies at `at(i, k, l) + j`, and again at `at(k, i, j) + l`.
struct pair_array {
  /// Rows are padded to a multiple of this.
  static constexpr int lanes = 16;
  /// The most that a cost or a proposed dual can be.
  static constexpr i32 cap = 1 << 25;

  [[nodiscard]] ADMIT_HOST_DEVICE i64 at(i64 i, i64 k, i64 l) const {
    return ((i * n + k) * n + l) * pitch;
  }

  int n = 0;
  int pitch = 0;
  i32* pairs = nullptr;
};

/// u(i, j, k) lies at `at(0, i, k) + j`, v(i, j, l) at `at(0, i, l) + j`, and its mirror at
/// `at(0, i, j) + l`.
struct pair_duals {
  i32* u;
  i32* v;
  const i32* mirror_v;
};

struct subproblem_kernels {
  /// Leaves out the parent's row p and column q.
  void (*copy_child)(const pair_array& parent, int p, int q, const pair_array& child);
  /// Gives each block half of what the duals leave of its pairs. Writes u with the rows' minima to
  /// `new_u`, and adds the columns' to v.
  void (*reduce)(const pair_array& node, pair_duals duals, i32* new_u);
  void (*subtract)(const pair_array& node, pair_duals duals);
  /// For each leader, its pairs, up to `most`, summed with the weights of their other ends. Both
  /// have rows of `pitch`.
  void (*weigh)(const pair_array& node, const float* weights, float most, float* sums);
  /// Writes the pairs times `scale`, as the RLT1 kernels read them.
  void (*convert)(const pair_array& node, float scale, const rlt1_layout& layout, float* out);

  static subproblem_kernels reference();
  static subproblem_kernels cpu();
};

}  // namespace admit::detail
