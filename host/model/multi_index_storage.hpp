/// An axial or planar problem's costs as the caller gave them. Solvers and checkers both read this.
#pragma once

#include <variant>

#include "model/cost_summary.hpp"
#include "model/partitions.hpp"
#include "model/valuation.hpp"

namespace admit::detail {

/// Where indices may stay unmatched, the costs are padded to equal extents. A cell then costs no
/// more than leaving its true indices unmatched, so a full assignment has the best partial one's
/// value.
struct unmatched_price {
  number cost;
  sense goal;
  multi_index_problem given;
};

struct multi_index_storage : cost_summary {
  /// Checks the costs and takes them over.
  template <class T>
  static multi_index_problem make(index_form form, std::vector<i64> extents, std::vector<T> costs,
                                  const std::optional<unmatched_price>& price = {});
  static const multi_index_storage& of(const multi_index_problem& problem) {
    return *problem.storage_;
  }

  [[nodiscard]] bool is_integer() const { return costs.index() == 0; }

  [[nodiscard]] i64 allowed_cells() const;

  /// Why the list is no assignment, or "" after finding its cells.
  std::string find_cells(std::span<const i32> assignment, std::vector<i64>& cells) const;
  /// The same, but throws `input_error`.
  [[nodiscard]] std::vector<i64> cells_of(std::span<const i32> assignment) const;
  [[nodiscard]] std::vector<i32> assignment_of(std::span<const i64> cells) const;

  /// Nothing if a cell is forbidden.
  [[nodiscard]] std::optional<valuation> value_of(std::span<const i64> cells) const;

  /// Whether a cell of the padded costs stands for the caller's, and not for leaving indices
  /// unmatched.
  [[nodiscard]] bool is_matched(i64 cell) const;
  /// The caller's.
  [[nodiscard]] const std::vector<i64>& given_extents() const {
    return unmatched ? unmatched->given.extents() : extents;
  }

  std::optional<unmatched_price> unmatched{};
  std::vector<i64> extents{};
  partitions layout{};
  std::variant<std::vector<i64>, std::vector<double>> costs{};
};

}  // namespace admit::detail
