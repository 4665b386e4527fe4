#include "solvers/qap/tree/tree_size.hpp"

#include <algorithm>
#include <cmath>

#include "base/rng.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/bounds/rlt2_rounds.hpp"
#include "solvers/qap/values.hpp"

namespace admit::detail {

double likely_nodes(const fixed_costs& costs, const incumbent& best) {
  const int n = costs.n();
  if (!best.objective() || n < 2) return std::exp(std::min(n, 40));
  constexpr int samples = 16;
  std::vector<i32> shuffled = best.assignment();
  rng random(0);
  double excess = 0;
  for (int turn = 0; turn < samples; ++turn) {
    random.shuffle(shuffled);
    excess += static_cast<double>(std::min<i128>(value_of(costs, shuffled), best.scale().max_cost) -
                                  best.cutoff()) /
              samples;
  }
  const double gap = static_cast<double>(best.cutoff()) - static_cast<double>(best.proved());
  return std::exp(std::min(n * (0.08 + std::clamp(gap / std::max(excess, 1.0), 0.0, 1.0)), 100.0));
}

/// Each thread holds a subproblem for each level of the tree, and a few more to work in.
stage_cost tree_cost(const executor& on, const qap_profile& problem) {
  const int n = problem.n;
  const double one =
      problem.power(3) * static_cast<double>(round_up(n, subproblem::lanes)) * sizeof(i32);
  return {.step = node_work(n),
          .speedup = static_cast<double>(on.threads()),
          .bytes = {2 * one + 32 * problem.power(3), one * (n / 4.0 + 6) * on.traits().batch_jobs},
          .has_kernels = true};
}

memory_need level_2_node_bytes(const executor& on, int n) { return rlt2_rounds::memory(on, n); }

}  // namespace admit::detail
