/// The QAP's heuristic: tabu searches from crossings of the best permutations so far.
#pragma once

#include "core/dice.hpp"
#include "qap/tabu_runner.hpp"

namespace admit::detail {

/// When the population stops improving it starts afresh, with longer searches. Up to 16 threads,
/// their number does not change its course.
class population {
 public:
  population(const executor& on, const fixed_costs& costs, u64 seed);

  /// Half of all fresh starts will be drawn near the assignments that these reduced costs favour.
  void guide(std::vector<i64> rests) { rests_ = std::move(rests); }
  void add(std::vector<i32> permutation);
  /// Makes at most this many moves, and returns the best permutation that they met.
  std::vector<i32> breed(i64 moves);

  i64 iterations = 0;

 private:
  struct member {
    i128 value;
    std::vector<i32> permutation;
  };
  std::vector<i32> fresh();
  std::vector<i32> crossing();

  const executor& on_;
  const fixed_costs& costs_;
  bool forbids_;
  tabu_runner run_;
  dice dice_;
  std::vector<i64> rests_;
  std::vector<member> members_;
  int brood_;
  int restarts_ = 0;
  int idle_ = 0;
};

}  // namespace admit::detail
