/// Frank-Wolfe steps over the doubly stochastic matrices (the FAQ algorithm of Vogelstein et al.,
/// 2015), after a few steps of graduated assignment (Gold and Rangarajan, 1996). A step is one
/// matrix product and one linear problem. Invariant: `gradient_` is that of the present matrix.
#pragma once

#include "base/rng.hpp"
#include "solvers/qap/heuristics/gradients.hpp"

namespace admit::detail {

class frank_wolfe {
 public:
  frank_wolfe(const executor& on, const matching_costs& costs, u64 seed);

  /// Each run begins with one of these two.
  void start_at_barycentre();
  void start_at(std::span<const float> matrix);
  /// Goes this share of the way to a permutation.
  void move_towards(const std::vector<i32>& permutation, double share);
  /// Each step goes to the soft minimum of the gradient, at a falling temperature. Unlike a linear
  /// problem's answer, that keeps all of a tie, so later steps can tell its members apart.
  /// With `guide`, all but the last gradient come from those costs.
  void soften(int steps, const std::optional<matching_costs>& guide);
  /// Takes up to this many steps, until one moves a row by less than `tolerance` on average.
  /// Returns their number. `best` holds a permutation after each, in case the work is stopped.
  int descend(int steps, double tolerance);
  /// Replaces `best` by the permutation nearest to the matrix, unless it is better. Returns the
  /// gradient there, which the caller may change.
  std::span<float> round();

  std::vector<i32> best;

 private:
  struct vertex {
    std::vector<i32> permutation;
    double weight;
  };
  /// Of a matrix: the two parts of its value, and its squared norm.
  struct measures {
    double linear = 0;
    double quadratic = 0;
    double squares = 1;
  };

  void reset(std::span<const float> matrix);
  std::vector<i32> cheapest_permutation();
  measures visit(const std::vector<i32>& permutation);
  [[nodiscard]] double picked(std::span<const float> matrix,
                              std::span<const i32> permutation) const;
  [[nodiscard]] double overlap(std::span<const i32> permutation) const;
  void blend(const std::vector<i32>& permutation, const measures& there, double share);

  const executor& on_;
  const matching_costs& costs_;
  i64 n_;
  gradient_maker gradients_;
  rng random_;
  std::vector<float> gradient_;
  std::vector<float> spare_;
  std::vector<float> duals_;  ///< Of the columns, in the last linear problem.
  std::vector<vertex> vertices_;
  double start_weight_ = 1;
  measures here_;
  double best_value_ = 0;
};

}  // namespace admit::detail
