/// The rounds of the RLT1 ascent on subproblems of one size. A device takes many in each launch.
#pragma once

#include <cmath>

#include "solvers/ascent/cooling.hpp"
#include "solvers/qap/subproblem.hpp"

namespace admit::detail {

/// How the ascent at a node of the search cools, and when it gives up.
struct stage_plan {
  /// By how much the certified bound is likely to lie above the soft one.
  [[nodiscard]] double likely_gain(int n, double temperature) const {
    return entropy_share * (temperature * n * (n - 1) * std::log2(n));
  }

  double first_temperature;  ///< In the unit of the floats.
  cooling_plan cooling;
  int rounds;  ///< In a stage.
  int most_stages;
  double entropy_share;  ///< Of the greatest entropy that a soft assignment can have.
};

class rlt1_node_rounds {
 public:
  explicit rlt1_node_rounds(const executor& on)
      : on_(on), kernels_(kernels_for<rlt1_kernels>(on)) {}

  /// How many of this size can be taken at once.
  [[nodiscard]] int capacity(int n) const;
  /// Starts from zero duals. `load` must then be called for each node, in order.
  void begin(int n, int count);
  /// 1.0F stands for `unit` of the node's.
  void load(int member, const subproblem& node, double unit);
  void run(float temperature, float momentum);

  /// Waits for the rounds. What follows reads their results.
  void fetch();
  /// The soft bound, less the node's constant, in floats.
  [[nodiscard]] double value(int member) const { return host_values_[member]; }
  void propose(int member, const subproblem& node, double unit, subproblem_duals& proof) const;
  /// The soft assignment, with rows of the node's `pitch`.
  void weights(int member, const subproblem& node, std::vector<float>& out) const;

  [[nodiscard]] const rlt1_state& state() const { return state_; }
  [[nodiscard]] float* pairs() const { return costs_.local(); }

 private:
  [[nodiscard]] rlt1_state placed(float* duals) const;
  [[nodiscard]] rlt1_state on_host(int member) const {
    return placed(duals_.host()).member(member);
  }

  const executor& on_;
  rlt1_kernels kernels_;
  rlt1_state state_{};
  float temperature_ = 1;
  mirrored_buffer<float> costs_;
  mirrored_buffer<float> duals_;
  buffer<double> values_;
  std::vector<double> host_values_;
};

}  // namespace admit::detail
