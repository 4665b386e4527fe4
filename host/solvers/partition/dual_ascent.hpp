/// The LP bound of a list of cells, by block-coordinate ascent on its entropically smoothed dual,
/// as for dense arrays. O(memberships) time a sweep. Floats only propose duals, and any duals are
/// valid.
#pragma once

#include "kernels/partition/sweeps.hpp"
#include "solvers/partition/cell_list.hpp"

namespace admit::detail {

/// An object serves one thread.
class dual_ascent {
 public:
  explicit dual_ascent(const executor& on) : on_(on), kernels_(kernels_for<sweep_kernels>(on)) {}

  /// Sweeps at one temperature, and sets the list's weights. Returns what the softness costs the
  /// bound. No reduced cost should be far below 0, as none is after `level` or another stage.
  double soft_stage(cell_list& list, double temperature, int sweeps);

  /// Each class in turn takes the least of its best duals, which leaves its best cell the reduced
  /// cost 0.
  void level(cell_list& list) { exact_pass(list, 0); }
  /// Each takes the middle one, as a multiple of `grid`. Where the LP's solution is whole, its
  /// cells then have reduced costs below 0 and all others above.
  void centre(cell_list& list, i64 grid = 1) { exact_pass(list, grid); }

 private:
  void exact_pass(cell_list& list, i64 grid);
  [[nodiscard]] std::pair<i64, i64> best_duals(const cell_list& list, int one);
  void sweep(const cell_list& list, const class_lists& lists, int sweeps) const;

  const executor& on_;
  sweep_kernels kernels_;
  std::vector<i32> starts_;
  std::vector<i32> members_;
  std::vector<class_target> targets_;
  std::vector<float> factors_;
  std::vector<i64> amounts_;
};

}  // namespace admit::detail
