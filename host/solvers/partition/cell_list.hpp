/// What is left of a partition problem after some choices, with duals, in fixed point and
/// minimised.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "admit/common.hpp"
#include "base/types.hpp"

namespace admit::detail {

enum class cell_choice : std::uint8_t { open, taken, dropped };

/// Cells, by their names, and what they cost together.
struct cell_solution {
  i128 cost;
  std::vector<u32> names;
};

/// A solution costs `constant`, plus the reduced costs of its cells, plus each class's dual for
/// each cell that the class holds. Any duals give a bound, in which each cell and class takes its
/// own best.
struct cell_list {
  /// With costs within 2⁶¹, sums over a cell's classes stay in range.
  static constexpr i64 greatest_dual = i64{1} << 56;

  struct limits {
    i32 least;
    i32 most;
  };

  [[nodiscard]] int cells() const { return static_cast<int>(names.size()); }
  [[nodiscard]] int classes() const { return static_cast<int>(duals.size()); }
  [[nodiscard]] std::span<const i32> classes_of(int cell) const {
    return {cell_classes.data() + cell_starts[cell], cell_classes.data() + cell_starts[cell + 1]};
  }
  [[nodiscard]] std::span<const i32> members_of(int one) const {
    return {class_members.data() + class_starts[one], class_members.data() + class_starts[one + 1]};
  }
  [[nodiscard]] i64 cost_of(int cell) const;
  /// What a class adds to the bound.
  [[nodiscard]] i128 class_bound(int one) const {
    return i128{duals[one]} * (duals[one] < 0 ? counts[one].most : counts[one].least);
  }
  [[nodiscard]] i128 bound() const;

  void reserve(i64 most_cells, i64 memberships, i64 class_count);
  /// Classes must be added partition by partition, and before their cells.
  int add_class(limits count, i64 dual, int partition);
  /// Ends a cell, whose classes were appended to `cell_classes`. If none of them limits it to one
  /// use, it gets a class of its own.
  void add_cell(u32 name, i64 reduced_cost, float weight = 0);
  /// Lists the classes' members.
  void finish();

  /// Makes these choices and all that they force. Nothing if they contradict each other. Without
  /// `keeps_ties`, a cell that no class constrains any more is decided by its cost.
  [[nodiscard]] std::optional<cell_list> after(std::vector<cell_choice> choices,
                                               bool keeps_ties) const;
  /// Some classes, in rising order, with some cells and these reduced costs. The cells' names are
  /// their numbers here. `places` has an entry for each class, which is -1 before and after.
  [[nodiscard]] cell_list part(std::span<const i32> some_classes, std::span<const i32> some_cells,
                               std::span<const i64> costs, std::vector<i32>& places) const;
  /// Takes cells in the order of their reduced costs. Nothing if that ends in no solution.
  [[nodiscard]] std::optional<cell_solution> greedy() const;

  i128 constant = 0;
  std::vector<u32> taken{};  ///< The names of the cells that are chosen already.
  double temperature = 0;    ///< At which the weights were found.

  std::vector<u32> names{};
  std::vector<i64> reduced{};
  std::vector<float> weights{};  ///< The soft solution.
  std::vector<i32> cell_starts{0};
  std::vector<i32> cell_classes{};

  std::vector<limits> counts{};
  std::vector<i64> duals{};
  std::vector<std::uint8_t> partitions{};
  std::vector<i32> class_starts{};
  std::vector<i32> class_members{};
};

}  // namespace admit::detail
