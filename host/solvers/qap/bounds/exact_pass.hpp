/// The paper's steps 1-4 in exact integers: the Gilmore-Lawler pass, with the RLT1 symmetrization.
/// It certifies the root's RLT1 duals in O(n⁵) time, or O(n⁴) with quick effort, and O(n³) memory.
/// Invariant: it leaves feasible duals, whatever it started from.
#pragma once

#include <vector>

#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/qap/fixed_costs.hpp"
#include "solvers/qap/leaders.hpp"

namespace admit::detail {

/// Whether the blocks are solved, or only have their rows and columns reduced.
enum class effort : std::uint8_t { full, quick };

/// Each pass leaves feasible duals, whatever it started from. One that runs out of time finishes
/// with quick effort.
class exact_pass {
 public:
  exact_pass(const executor& on, const fixed_costs& costs, engine choice, const run_clock& clock);

  /// Bytes of local memory.
  static double memory(const executor& on, int n);

  /// Gilmore-Lawler: the blocks as they are, from zero duals.
  leader_optimum without_symmetrizing();
  /// Splits what the present duals leave of each pair evenly, and solves the blocks.
  leader_optimum symmetrized(effort how);
  /// An estimate for a quick pass, from a sample of the blocks. It spoils the duals. It is 0 where
  /// a pass is too short to plan for.
  double measure_quick_pass();
  /// Whether a limit made a pass finish with quick effort.
  [[nodiscard]] bool was_cut_short() const { return cut_short_; }

  /// Gives the reduced leaders back to their blocks. The duals are not feasible until the next
  /// pass.
  void redistribute(const leader_optimum& optimum);

  [[nodiscard]] exact_duals duals() const;
  void download(std::vector<i64>& u, std::vector<i64>& v) const;

 private:
  /// `automatic` could pick a method whose duals differ between the back ends.
  [[nodiscard]] engine block_engine() const {
    return engine_ == engine::covering ? engine_ : engine::fused;
  }
  void take_mirrors();
  [[nodiscard]] bool must_hurry(bool symmetrize) const;
  void solve_blocks(i64 count, bool symmetrize, effort how);
  void solve_range(const executor& on, i64 first, i64 last, bool symmetrize, effort how) const;
  template <class T>
  void sort_blocks(const product_costs<T>& host);
  leader_optimum solve_leaders(const status* statuses);

  const executor& on_;
  const fixed_costs& costs_;
  engine engine_;
  const run_clock& clock_;
  i64 n_;
  buffer<i64> u_;
  buffer<i64> v_;
  buffer<i64> mirror_u_;
  buffer<i64> mirror_v_;
  buffer<status> statuses_;
  double seconds_per_block_ = 0;  ///< With quick effort.
  mutable std::atomic<i64> blocks_left_ = 0;
  mutable std::atomic<bool> cut_short_ = false;
};

}  // namespace admit::detail
