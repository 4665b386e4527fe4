/// A partition problem as the caller gave it. Solvers and checkers both read this.
#pragma once

#include "admit/partition_problem.hpp"
#include "model/cost_summary.hpp"
#include "model/valuation.hpp"

namespace admit::detail {

inline constexpr int most_partitions = 32;
inline constexpr i64 most_classes = i64{1} << 26;
inline constexpr i64 most_memberships = i64{1} << 30;

/// Classes are numbered through all partitions. A fixed cell has a further class of its own, in a
/// last partition, and a forbidden one costs +∞.
struct partition_storage : cost_summary {
  static const partition_storage& of(const partition_problem& problem) { return *problem.storage_; }
  /// The same cells, without costs, and without those that are not better than the level.
  static partition_problem without_costs(const partition_problem& problem,
                                         const std::optional<number>& level, sense goal);

  [[nodiscard]] bool is_integer() const { return costs.index() == 0; }
  [[nodiscard]] i64 size() const { return std::ssize(starts) - 1; }
  [[nodiscard]] std::span<const i32> classes_of(i64 cell) const {
    return {classes.data() + starts[cell], classes.data() + starts[cell + 1]};
  }
  [[nodiscard]] bool is_forbidden(i64 cell) const {
    return std::visit([&](const auto& all) { return is_infinite(all[cell]); }, costs);
  }
  /// Why the cells are no solution, or "" after finding their value.
  std::string evaluate(std::span<const i64> chosen, valuation& value) const;
  /// Why the problem cannot have a bottleneck objective, or "".
  [[nodiscard]] std::string bottleneck_obstacle() const;

  std::vector<class_rule> rules{};
  std::vector<i32> partition_starts{};
  std::vector<i32> starts{0};
  std::vector<i32> classes{};
  cost_list costs{};
  int given_partitions = 0;
};

}  // namespace admit::detail
