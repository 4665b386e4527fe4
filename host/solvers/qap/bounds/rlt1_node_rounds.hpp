/// The rounds of the RLT1 ascent on subproblems of one size. A device takes many in each launch.
#pragma once

#include <cmath>

#include "solvers/ascent/cooling.hpp"
#include "solvers/qap/subproblem_batch.hpp"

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
  /// It keeps the soft bounds of this many rounds.
  explicit rlt1_node_rounds(const executor& on, int history = 1)
      : on_(on), kernels_(kernels_for<rlt1_kernels>(on)), exact_(on), history_(history) {}

  /// How many of this size can be taken at once.
  [[nodiscard]] int capacity(int n) const;
  /// Starts from zero duals, with these nodes as the members. 1.0F stands for its unit of a node's.
  void begin(std::span<node_state* const> nodes, std::vector<double> units);
  /// From now on only these members take part.
  void narrow_to(std::span<const i32> members);
  void run(float temperature, float momentum);

  /// Waits, and returns the soft bounds less the nodes' constants, in floats. There is one for each
  /// member that takes part, and round r lies at r mod the history.
  std::span<const double> values();
  /// Sets these members' `proof` and `weights`.
  void certify(std::span<const i32> members);

  [[nodiscard]] const rlt1_state& state() const { return state_; }
  [[nodiscard]] float* pairs() const { return costs_.data(); }

 private:
  [[nodiscard]] rlt1_state placed(float* duals) const;

  const executor& on_;
  rlt1_kernels kernels_;
  subproblem_batch exact_;
  int history_;
  std::vector<node_state*> nodes_;
  std::vector<double> units_;
  rlt1_state state_{};
  float temperature_ = 1;
  i64 rounds_ = 0;
  buffer<float> costs_;
  buffer<float> duals_;
  buffer<i32> listed_;
  mirrored_buffer<double> values_;
};

}  // namespace admit::detail
