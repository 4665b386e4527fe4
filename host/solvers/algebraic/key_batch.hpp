/// A batch of linear problems as keys in local memory, and the solvers that work on one.
#pragma once

#include "admit/algebraic_lap.hpp"
#include "base/bits.hpp"
#include "kernels/algebraic/keys.hpp"
#include "runtime/buffer.hpp"

namespace admit::detail {

/// A stage in the solvers' orientation. `level` is a key, or a binary place.
struct key_stage {
  int component = 0;
  std::optional<i64> level{};
  std::vector<i64> u{};
  std::vector<i64> v{};
};

/// It is infeasible if `column_of` is short. Solvers leave one that is not `valid` alone.
struct key_solution {
  bool valid = true;
  std::vector<i32> column_of{};
  std::vector<key_stage> stages{};
};

struct key_batch {
  /// The rows' masks, with a record of zeros for each problem.
  [[nodiscard]] std::vector<u32> mark(const std::vector<i64>& limits,
                                      const i64* local_v = nullptr) const;
  /// Adds the entries of a record of zeros, row by row.
  void list(i64 problem, const u32* mask, std::vector<key_place>& places) const;
  /// Calls `work(problem)` on all threads.
  void for_each_problem(const std::function<void(i64)>& work) const;

  const executor& on;
  mask_layout layout;
  i64 count;
  int components;
  bool real;
  buffer<i64> keys;        ///< Of the first component.
  std::vector<i64> sizes;  ///< Each problem's greatest key, in size.
  std::function<std::vector<i64>(const std::vector<key_place>&, int component)> gather;
};

/// Every assignment has a pair in I × J. That proves a bottleneck, or without a level
/// infeasibility.
key_stage hall_stage(mask_layout layout, const u32* cover, std::optional<i64> level);

void solve_bottleneck(const key_batch& batch, std::span<key_solution> out);
void solve_lexicographic_bottleneck(const key_batch& batch, std::span<key_solution> out);
/// It overwrites the keys.
void solve_lexicographic(const key_batch& batch, std::span<key_solution> out);
void solve_by_generic_covering(const key_batch& batch, objective_kind objective,
                               std::span<key_solution> out);

/// Digits of this size leave room for the sums of n of them, and for prices that dwarf those.
inline int digit_bits(int n) {
  return 54 - 2 * static_cast<int>(std::bit_width(static_cast<u32>(n)));
}

}  // namespace admit::detail
