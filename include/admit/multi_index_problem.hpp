/// Axial and planar assignment problems: section 5 of the paper.
///
/// Each asks for cells of an array such that every class of some partitions holds exactly one. For
/// an axial problem the classes are the cells that share one index, and there is a partition for
/// each axis. For a planar one they share two: (i, j), (i, k) or (j, k), numbered as i·n + j and so
/// on.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "admit/common.hpp"
#include "admit/view.hpp"

namespace admit {

namespace detail {
struct multi_index_storage;
}

enum class index_form : std::uint8_t { axial, planar };

/// A dense array of three to five axes, with the last index fastest.
template <class T>
struct tensor_view {
  T* data = nullptr;
  std::vector<std::int64_t> extents{};
  memory_space space = memory_space::host;
};

/// An immutable instance. It copies its costs from host memory; copies of it share them.
///
/// An axial problem may have unequal extents: it then takes as many cells as the shortest axis has
/// indices. ±`infinity<T>`, on the side that the objective avoids, forbids a cell.
///
/// An axial assignment lists the other indices for each i in turn, or -1 for each if i is left out.
/// A planar one lists k for each (i, j).
class ADMIT_API multi_index_problem {
 public:
  /// They throw `input_error` for a wrong shape, NaN, or costs that could overflow.
  multi_index_problem(index_form form, const tensor_view<const std::int64_t>& costs);
  multi_index_problem(index_form form, const tensor_view<const double>& costs);

  using cells = std::vector<std::vector<std::int64_t>>;
  /// The same problem, in which each cell of `fixed` must be chosen, and none of `forbidden`,
  /// whichever the sense.
  [[nodiscard]] multi_index_problem restricted(const cells& fixed,
                                               const cells& forbidden = {}) const;
  [[nodiscard]] multi_index_problem with_fixed(const cells& fixed) const;

  /// The axial problem in which any index of any axis may stay unmatched, and then adds `cost`. Its
  /// assignments have -1s for each i that is left out. It must be solved in this sense, and
  /// restricted beforehand.
  [[nodiscard]] multi_index_problem with_unmatched_cost(number cost,
                                                        sense goal = sense::minimize) const;

  [[nodiscard]] index_form form() const;
  [[nodiscard]] const std::vector<std::int64_t>& extents() const;
  [[nodiscard]] bool is_integer() const;
  [[nodiscard]] std::int64_t allowed_cells() const;
  /// Nothing if it uses a forbidden cell. Throws `input_error` if it is no assignment.
  [[nodiscard]] std::optional<number> objective(std::span<const std::int32_t> assignment) const;
  /// The cost of each cell that it chooses, in order. Throws likewise.
  [[nodiscard]] std::vector<number> cell_costs(std::span<const std::int32_t> assignment) const;
  /// The greatest gap at which it counts as optimal: 0 for integer costs, else 10⁻¹⁰ of the sum of
  /// its terms' sizes, but at most 10⁻⁹ of its value's size.
  [[nodiscard]] double tolerance(std::span<const std::int32_t> assignment) const;
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  friend struct detail::multi_index_storage;
  explicit multi_index_problem(std::shared_ptr<const detail::multi_index_storage> storage);
  std::shared_ptr<const detail::multi_index_storage> storage_;
};

}  // namespace admit
