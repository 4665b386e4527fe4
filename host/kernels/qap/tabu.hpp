/// Many robust tabu searches at once (Taillard, 1991), by swaps of two facilities' locations. O(n²)
/// time a move. Invariant: a table holds each facility's cost at each location, beside the others.
#pragma once

#include "admit/common.hpp"
#include "kernels/kernel.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// The costs of a heuristic need not be exact. A forbidden entry is only very dear.
template <class Real>
struct tabu_costs {
  /// What i at j and k at l cost together.
  [[nodiscard]] ADMIT_HOST_DEVICE Real pair(i64 i, i64 j, i64 k, i64 l) const {
    if (terms == 0) return pairs[((k * n + l) * n + i) * n + j];
    Real sum = 0;
    for (i64 term = 0; term < terms; ++term)
      sum += flows[(term * n + k) * pitch + i] * distances[(term * n + l) * pitch + j];
    return sum;
  }

  int n;
  int pitch;
  int terms;  ///< 1 or 2 products with zero diagonals, or 0 if the pairs are stored.
  const Real* flows;
  const Real* distances;
  const Real* pairs;    ///< 0 where i = k or j = l.
  const Real* leaders;  ///< With rows of `pitch`.
};

template <class Real>
struct tabu_batch {
  /// A move bars each of its facilities from its old location for a random while.
  [[nodiscard]] ADMIT_HOST_DEVICE int tenure(i64 search, int move, int which) const {
    u64 x = (seed + static_cast<u64>(search) * 0x9E3779B97F4A7C15 +
             static_cast<u64>(2 * move + which)) *
            0xBF58476D1CE4E5B9;
    x = (x ^ x >> 31) * 0x94D049BB133111EB;
    return 1 + shortest_tenure + static_cast<int>((x >> 32) * static_cast<u64>(tenure_range) >> 32);
  }

  tabu_costs<Real> costs;
  i64 count;
  int moves;
  int shortest_tenure;
  int tenure_range;
  u64 seed;
  i32* permutations;  ///< Each start, and then the best that its search met.
};

/// A swap, and what it adds to the cost.
template <class Real>
struct tabu_move {
  Real change;
  u32 swap;  ///< r·n + s, with r < s.
};

/// One search by a team of workers, of which the CPU has one. `team.best(move)` returns the
/// least of all workers' moves, and `team.meet()` waits for all. `placed` holds each facility's
/// cost at each location beside the others, and `barred` the move until which it may not go there.
template <class Real, class Team>
ADMIT_HOST_DEVICE void run_tabu_search(const tabu_batch<Real>& batch, i64 search, Real* placed,
                                       i32* barred, i32* p, share slice, const Team& team) {
  const tabu_costs<Real>& costs = batch.costs;
  const int n = costs.n;
  i32* best = batch.permutations + search * n;
  for (int i = slice.first; i < n; i += slice.step) p[i] = best[i];
  for (int at = slice.first; at < n * n; at += slice.step) {
    barred[at] = 0;
    placed[at] = costs.leaders[at / n * costs.pitch + at % n];
    for (int k = 0; k < n; ++k) placed[at] += costs.pair(at / n, at % n, k, best[k]);
  }
  team.meet();
  Real excess = 0;  // Over the best so far.
  for (int move = 1; move <= batch.moves; ++move) {
    tabu_move<Real> choice{infinity<Real>, 1};
    for (int at = slice.first; at < n * n; at += slice.step) {
      const int r = at / n;
      const int s = at % n;
      if (r >= s) continue;
      const Real change = placed[r * n + p[s]] + placed[s * n + p[r]] - placed[r * n + p[r]] -
                          placed[s * n + p[s]] + costs.pair(r, p[r], s, p[s]) +
                          costs.pair(r, p[s], s, p[r]);
      const bool open =
          smaller(barred[r * n + p[s]], barred[s * n + p[r]]) < move || change < -excess;
      if (open && change < choice.change) choice = {change, static_cast<u32>(at)};
    }
    choice = team.best(choice);
    if (!(choice.change < infinity<Real>)) continue;
    const auto r = static_cast<int>(choice.swap / n);
    const auto s = static_cast<int>(choice.swap % n);
    const int from = p[r];
    const int to = p[s];
    team.meet();
    for (int at = slice.first; at < n * n; at += slice.step) {
      const int i = at / n;
      const int j = at % n;
      placed[at] += costs.pair(i, j, r, to) + costs.pair(i, j, s, from) -
                    costs.pair(i, j, r, from) - costs.pair(i, j, s, to);
    }
    if (slice.first == 0) {
      barred[r * n + (p[s] = from)] = move + batch.tenure(search, move, 0);
      barred[s * n + (p[r] = to)] = move + batch.tenure(search, move, 1);
    }
    team.meet();
    excess += choice.change;
    for (int i = slice.first; excess < 0 && i < n; i += slice.step) best[i] = p[i];
    excess = larger<Real>(excess, 0);
  }
}

template <class Real>
struct tabu_kernels {
  void (*search)(const executor&, const tabu_batch<Real>&);

  static tabu_kernels reference();
  static tabu_kernels cpu();
  static tabu_kernels cuda();
};

}  // namespace admit::detail
