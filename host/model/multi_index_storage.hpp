/// An axial or planar problem's costs as the caller gave them. Solvers and checkers both read this.
#pragma once

#include <variant>

#include "model/cost_summary.hpp"
#include "model/partitions.hpp"
#include "model/valuation.hpp"

namespace admit::detail {

struct multi_index_storage : cost_summary {
  /// Checks the costs and takes them over.
  template <class T>
  static multi_index_problem make(index_form form, std::vector<i64> extents, std::vector<T> costs);
  static const multi_index_storage& of(const multi_index_problem& problem) {
    return *problem.storage_;
  }

  [[nodiscard]] bool is_integer() const { return costs.index() == 0; }

  /// Why the list is no assignment, or "" after finding its cells.
  std::string find_cells(std::span<const i32> assignment, std::vector<i64>& cells) const;
  /// The same, but throws `input_error`.
  [[nodiscard]] std::vector<i64> cells_of(std::span<const i32> assignment) const;
  [[nodiscard]] std::vector<i32> assignment_of(std::span<const i64> cells) const;

  /// Nothing if a cell is forbidden.
  [[nodiscard]] std::optional<valuation> value_of(std::span<const i64> cells) const;

  std::vector<i64> extents{};
  partitions layout{};
  std::variant<std::vector<i64>, std::vector<double>> costs{};
};

}  // namespace admit::detail
