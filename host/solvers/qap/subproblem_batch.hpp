/// The exact steps on subproblems of one size, whose pairs stay in the back end's memory. The host
/// keeps only their leaders.
#pragma once

#include "kernels/qap/subproblem_batches.hpp"
#include "solvers/qap/subproblem.hpp"

namespace admit::detail {

/// An object serves one thread.
class subproblem_batch {
 public:
  using nodes = std::span<node_state* const>;
  /// What is left of `parent` once its row p has its column q.
  struct child {
    const subproblem* parent;
    int p;
    int q;
    subproblem* costs;
  };

  explicit subproblem_batch(const executor& on)
      : on_(on), kernels_(kernels_for<subproblem_batch_kernels>(on)) {}

  /// The parents are no longer needed when this returns.
  void form(std::span<const child> children);
  /// Makes the nodes the members of the RLT1 rounds. 1.0F stands for its unit of a node's.
  void load(nodes all, std::span<const double> units, const rlt1_state& state, float* costs);
  /// Takes these members' duals and weights from the rounds, and makes the duals feasible: it
  /// splits what they leave of each pair, reduces the blocks, and solves the leaders.
  void certify(nodes all, std::span<const i32> members, std::span<const double> units,
               const rlt1_state& state, float temperature);
  /// The last step of that, for duals that are feasible already.
  void solve_leaders(nodes all);
  /// Moves the duals from the nodes' costs to their constants, forbids the leaders above `cutoff`,
  /// and sets `pair_costs`.
  void apply(nodes all, i64 cutoff);

 private:
  void list_jobs(nodes all);

  const executor& on_;
  subproblem_batch_kernels kernels_;
  std::vector<node_job> jobs_;
  mirrored_buffer<i32> leaders_;
  mirrored_buffer<i64> sums_;
  mirrored_buffer<float> weights_;
  mirrored_buffer<float> pair_costs_;
};

}  // namespace admit::detail
