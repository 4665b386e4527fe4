/// A subproblem of a QAP: its reduced costs after some assignments and admissible transformations,
/// in 32-bit integers.
#pragma once

#include <vector>

#include "admit/certificate.hpp"
#include "kernels/qap/subproblem.hpp"
#include "runtime/buffer.hpp"
#include "solvers/qap/fixed_costs.hpp"
#include "solvers/qap/leaders.hpp"

namespace admit::detail {

/// Every assignment of the n rows to the n columns costs at least `constant`, plus its leaders,
/// plus each of its pairs once. Costs are only rounded or cut off downwards, unless every
/// assignment with them is past the cutoff.
struct subproblem : pair_array {
  /// The unit is chosen so that the gap is at most this.
  static constexpr i64 greatest_gap = 1 << 21;
  /// Temperatures follow the gap down to this.
  static constexpr i64 least_gap = 1 << 10;

  /// From duals that are feasible for the costs, which leave no cost negative.
  static subproblem of(const executor& host, const fixed_costs& costs, const qap_certificate& duals,
                       i64 cutoff);

  void resize(const executor& host, int size);
  void copy(const executor& host, const subproblem& other);
  /// Becomes what is left of `parent` once its row p has its column q.
  void become_child(const executor& host, const subproblem& parent, int p, int q);

  [[nodiscard]] i64 fixed_point(i64 units) const {
    return static_cast<i64>(clamped(origin + i128{units} * (i64{1} << shift), i128{1} << 62));
  }
  /// The most units that cost at most this.
  [[nodiscard]] i64 units(i64 cost) const {
    return static_cast<i64>(clamped((cost - origin) >> shift, i128{1} << 40));
  }

  i128 origin = 0;  ///< In fixed point.
  int shift = 0;    ///< A unit is 2^shift in fixed point.
  i64 constant = 0;
  std::vector<i32> rows{};  ///< Their numbers in the whole problem.
  std::vector<i32> columns{};
  std::vector<i32> leaders{};  ///< (i, j)
  buffer<i32> storage{};       ///< Of the pairs.
};

/// RLT1 duals of a subproblem, and what they prove.
struct subproblem_duals {
  /// Starts with zero duals.
  void reset(const subproblem& node);
  /// Reduces the blocks, after splitting what the duals leave of each pair, and solves the leaders.
  /// The duals are then feasible.
  void complete(const executor& host, const subproblem& node);
  /// The last step of that, for duals that are feasible already.
  void solve_leaders(const executor& host, const subproblem& node);
  /// Moves the duals from the node's costs to its constant, and forbids the leaders above `cutoff`.
  void apply(const executor& host, subproblem& node, i64 cutoff);

  std::vector<i32> u{};      ///< (i, k, j), with rows of `pitch`.
  std::vector<i32> v{};      ///< (i, l, j)
  leader_optimum leaders{};  ///< Raised by the blocks' duals.
  i64 total = 0;             ///< The bound, in units.

 private:
  void mirror(const subproblem& node);

  std::vector<i32> mirror_v_;  ///< (k, l, j) holds v(k, j, l).
  std::vector<i32> new_u_;
};

}  // namespace admit::detail
