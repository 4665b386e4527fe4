/// Ruin and recreate (Schrimpf et al., 2000) on the reduced costs, with a linear problem for each
/// axis or slice. A build takes O(cells) time, or n times that if it is planar. Invariant: the
/// current assignment never gets worse.
#pragma once

#include "base/rng.hpp"
#include "solvers/multi_index/run.hpp"

namespace admit::detail {

/// It builds an assignment axis by axis, or slice by slice if it is planar. It then takes parts out
/// at random and builds them again. A forbidden cell only counts as very dear.
class ruin_and_recreate {
 public:
  explicit ruin_and_recreate(multi_index_run& run)
      : run_(run), layout_(run.costs.layout), random_(run.options.seed) {}

  /// Starts again from the run's present costs.
  void build();
  void improve(i64 tries);
  /// The present assignment's, or none.
  [[nodiscard]] std::vector<i64> cells() const;
  [[nodiscard]] std::span<const i64> costs() const { return costs_; }

 private:
  using cell_index = std::array<int, max_axes>;

  [[nodiscard]] i64 cell_of(const cell_index& index) const;
  [[nodiscard]] i128 value_of(const std::vector<cell_index>& cells) const;
  template <class Cost>
  std::vector<i32> assign(int rows, int columns, Cost cost) const;
  [[nodiscard]] i64 least_completion(cell_index index, std::span<const int> axes,
                                     const std::array<std::vector<int>, max_axes>& unused) const;
  void complete_axial(std::vector<cell_index>& cells);
  void reassign_axes(std::vector<cell_index>& cells) const;
  void complete_planar(std::vector<cell_index>& cells, int axis, std::vector<int> slices) const;
  void rebuild_parts(i64 tries);
  void consider(std::vector<cell_index> cells);

  multi_index_run& run_;
  partitions layout_;
  rng random_;
  std::span<const i64> costs_;
  std::vector<cell_index> cells_;
  i128 value_ = 0;
};

}  // namespace admit::detail
