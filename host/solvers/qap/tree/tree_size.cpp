#include "solvers/qap/tree/tree_size.hpp"

#include <algorithm>
#include <cmath>

#include "base/rng.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/bounds/rlt2_rounds.hpp"
#include "solvers/qap/values.hpp"

namespace admit::detail {
namespace {

constexpr double most_saved_bytes = 2e9;

}  // namespace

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
bool tree_fits(const executor& on, int n, int level, std::optional<std::size_t> limit) {
  const double one =
      std::pow(n, 3) * static_cast<double>(round_up(n, subproblem::lanes)) * sizeof(i32);
  const double each = one * (n / 4.0 + 6) * on.traits().batch_jobs;
  const memory_need second = level == 2 ? rlt2_rounds::memory(on, n) : memory_need{};
  return n <= greatest_tree_size &&
         fits_in_memory(on,
                        {(2 * one + second.host) * on.threads() + 32 * std::pow(n, 3),
                         (second.local + each) * on.threads()},
                        limit);
}

double room_for_relaxations(const executor& on, int n, std::optional<std::size_t> limit) {
  const memory_need one = make_sdp(on)->memory(n, false);
  const double threads = on.threads() + 1;
  for (int halvings = 0; std::ldexp(most_saved_bytes, -halvings) > one.host / 4; ++halvings) {
    const double saved = std::ldexp(most_saved_bytes, -halvings);
    if (fits_in_memory(on, {one.host * threads + 2 * saved, one.local * threads}, limit))
      return saved;
  }
  return 0;
}

}  // namespace admit::detail
