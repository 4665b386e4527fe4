/// Finds good assignments of a Koopmans-Beckmann problem in O(n²) memory: Frank-Wolfe runs from
/// several starts, each ended by swaps, and simulated annealing.
#pragma once

#include <functional>
#include <optional>

#include "admit/qap_solve.hpp"
#include "runtime/memory.hpp"
#include "solvers/qap/heuristics/frank_wolfe.hpp"

namespace admit::detail {

/// Permutations are in the whole problem's numbers. If the work is stopped, the best so far is
/// offered.
class graph_matcher {
 public:
  using receiver = std::function<void(std::vector<i32>)>;

  graph_matcher(const executor& on, const qap_storage& problem, const qap_solve_options& options,
                u64 seed, receiver offer);

  static memory_need memory(const executor& on, const qap_storage& problem);

  /// The first run starts where the options say, the second at the barycentre, and the others at
  /// random, or near the best so far.
  void run_frank_wolfe();
  /// One chain for each thread, from the best so far.
  void run_annealing(i64 moves, bool from_afar);
  void add(std::span<const i32> permutation);

  /// The flows that pricing a swap reads.
  [[nodiscard]] double degree() const;

  i64 runs = 0;
  i64 moves_made = 0;
  int first_steps = 0;  ///< Of the first run.

 private:
  void start_run();
  void keep(std::vector<i32> permutation);

  const executor& on_;
  const matching_options& options_;
  receiver offer_;
  matching_costs costs_;
  rng random_;
  std::optional<frank_wolfe> descent_;
  std::vector<i32> best_;
  double best_value_ = infinity<double>;
};

}  // namespace admit::detail
