/// The general problem of section 5 of the paper, in memory that follows the list of its cells.
///
/// Each cell has a cost, and lies in at most one class of each partition. A solution chooses cells,
/// each at most once, so that every class holds a number of them within its limits. Lists of
/// tuples, with or without dummies, and timetables are such problems.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "admit/common.hpp"
#include "admit/multi_index_problem.hpp"

namespace admit {

namespace detail {
struct partition_storage;
}

struct class_rule {
  std::int32_t least = 1;
  std::int32_t most = 1;
  number price =
      std::int64_t{0};  ///< Added for each of its `most` places that stays empty, in either sense.
};

/// ±`infinity`, on the side that the objective avoids, forbids a cell.
using cost_list = std::variant<std::vector<std::int64_t>, std::vector<double>>;

/// The allowed cells of an array with 2 to 32 axes.
struct tuple_list {
  /// The cells of a dense array whose costs are finite or ±∞ on the side that `goal` seeks.
  ADMIT_API static tuple_list of(const multi_index_problem& dense, sense goal = sense::minimize);

  std::vector<std::int64_t> extents{};
  std::vector<std::int32_t> indices{};  ///< Tuple after tuple.
  cost_list costs{};
};

struct axial_rules {
  /// For each axis, an index that may be used any number of times, or -1. With dummies, every other
  /// index is used once. Without them, that holds on the shortest axes, and elsewhere at most once.
  std::vector<std::int32_t> dummies{};
  /// If set, any index but a dummy may stay unused, and then adds this.
  std::optional<number> unmatched_cost{};
};

/// How often each pair of indices of two axes must be used. A pair that is not listed never is.
struct pair_counts {
  std::array<int, 2> axes{0, 1};
  std::vector<std::array<std::int32_t, 3>> counts{};  ///< The two indices, and their count.
};

/// An immutable instance, of which copies share the data. Its cells are numbered as they were
/// listed. All that makes one throws `input_error` for an index out of range, NaN, or costs that
/// could overflow.
class ADMIT_API partition_problem {
 public:
  /// `classes` has, cell after cell, its class within each of the 1 to 32 partitions, or -1.
  partition_problem(const std::vector<std::vector<class_rule>>& partitions,
                    std::span<const std::int32_t> classes, cost_list costs);

  /// These two also refuse a tuple that is listed twice.
  static partition_problem axial(const tuple_list& tuples, const axial_rules& rules = {});
  /// Three axes. Each pair of the two shortest is used once, or else as `counts` says. Every pair
  /// of other axes is used at most once.
  static partition_problem planar(const tuple_list& tuples,
                                  const std::optional<pair_counts>& counts = {});

  /// The same problem, in which each cell of `fixed` must be chosen, and none of `forbidden`.
  [[nodiscard]] partition_problem restricted(std::span<const std::int64_t> fixed,
                                             std::span<const std::int64_t> forbidden = {}) const;

  [[nodiscard]] std::int64_t size() const;  ///< The number of cells.
  [[nodiscard]] bool is_integer() const;
  [[nodiscard]] number cost(std::int64_t cell) const;
  /// With the prices of empty places. Throws `input_error`, with the cause, if it is no solution.
  [[nodiscard]] number objective(std::span<const std::int64_t> chosen) const;
  /// The greatest gap at which it counts as optimal, as for a `multi_index_problem`.
  [[nodiscard]] double tolerance(std::span<const std::int64_t> chosen) const;
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  friend struct detail::partition_storage;
  explicit partition_problem(std::shared_ptr<const detail::partition_storage> storage);
  std::shared_ptr<const detail::partition_storage> storage_;
};

}  // namespace admit
