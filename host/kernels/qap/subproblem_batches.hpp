/// The passes over the nodes of the QAP's tree, for a batch of one size and in local memory. Only
/// n × n arrays go to or come from the host, one after the other in the order of the jobs.
#pragma once

#include <cmath>
#include <span>

#include "kernels/qap/subproblem.hpp"

namespace admit::detail {

/// Each kernel says which parts it reads.
struct node_job {
  pair_array node{};
  pair_array parent{};
  int p = 0;
  int q = 0;
  i32* u = nullptr;  ///< These four are laid out as in `pair_duals`.
  i32* v = nullptr;
  i32* mirror_v = nullptr;
  i32* new_u = nullptr;
  int member = 0;  ///< Of the RLT1 rounds.
  float scale = 1;
};

/// Any duals will do, so even NaN only has to become some number.
ADMIT_HOST_DEVICE inline i32 whole_dual(float dual) {
  return static_cast<i32>(smaller<float>(pair_array::cap, larger<float>(-pair_array::cap, dual)));
}

/// Of i → j, in the soft assignment.
ADMIT_HOST_DEVICE inline float leader_weight(const rlt1_state& s, int i, int j, float temperature) {
  return exp2f(smaller(
      0.0F, larger(-30.0F, (s.alpha[i] + s.beta[j] - s.raised[s.plain(i, j)]) / temperature)));
}

struct subproblem_batch_kernels {
  using jobs = std::span<const node_job>;

  /// Leaves out the parent's row p and column q. `added` gets each leader's pair with p → q.
  void (*form)(const executor&, jobs, i32* added);
  /// Writes each member's costs: the pairs and the leaders, times `scale`.
  void (*load)(const executor&, jobs, const rlt1_state&, const i32* leaders, float* costs);
  /// Rounds each member's last duals, times `scale`. The weights have rows of the node's pitch.
  void (*propose)(const executor&, jobs, const rlt1_state&, float temperature, float* weights);
  /// These two and the last are those of `subproblem_kernels`, with `scale` for `most`.
  void (*reduce)(const executor&, jobs);
  void (*subtract)(const executor&, jobs);
  /// The sum of each block's duals.
  void (*add_duals)(const executor&, jobs, i64* sums);
  void (*weigh)(const executor&, jobs, const float* weights, float* sums);

  /// A host takes the nodes one by one, each with its own `subproblem_kernels`.
  static subproblem_batch_kernels one_by_one();
  static subproblem_batch_kernels reference() { return one_by_one(); }
  static subproblem_batch_kernels cpu() { return one_by_one(); }
  static subproblem_batch_kernels cuda();
};

}  // namespace admit::detail
