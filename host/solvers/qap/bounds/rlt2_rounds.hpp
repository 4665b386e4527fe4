/// The rounds of the RLT2 ascent on a subproblem, and their exact pass.
#pragma once

#include "kernels/qap/rlt2.hpp"
#include "runtime/memory.hpp"
#include "solvers/qap/bounds/rlt1_node_rounds.hpp"

namespace admit::detail {

/// Feasible duals of both levels, in the subproblem's units.
struct rlt2_duals {
  std::vector<i32> pair_u;  ///< Laid out as in `rlt2_state`.
  std::vector<i32> pair_v;
  std::vector<i32> u;  ///< Those of level 1, laid out as in `subproblem_duals`.
  std::vector<i32> v;
  leader_optimum leaders;
  i64 total;
};

class rlt2_rounds {
 public:
  /// The node has at least 3 rows, and `gap` is in its units. `history` is that of `values`.
  rlt2_rounds(const executor& on, const subproblem& node, i64 gap, int history = 1);

  static memory_need memory(const executor& on, int n);

  void run(float temperature);
  /// Waits, and returns the last rounds' soft bounds less the node's constant, in floats.
  std::span<const double> values() { return first_.values(); }
  /// Nothing if the floats have gone far astray.
  std::optional<rlt2_duals> certify();

  /// The node's units that 1.0F stands for.
  const double unit;

 private:
  const executor& on_;

  rlt2_kernels kernels_ = kernels_for<rlt2_kernels>(on_);
  subproblem node_;    ///< On the host.
  node_state raised_;  ///< In local memory, with the blocks' duals added to the pairs.
  rlt1_node_rounds first_;
  rlt2_state state_;
  std::vector<buffer<float>> arrays_;
  int age_ = 0;
};

/// The duals that made a root subproblem, together with a proof on it.
qap_certificate composed(qap_certificate duals, const subproblem& root, const rlt2_duals& proof);

}  // namespace admit::detail
