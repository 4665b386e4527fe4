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
  int moves;  ///< With the longest tenure, below 2¹⁶.
  int shortest_tenure;
  int tenure_range;
  u64 seed;
  i32* permutations;  ///< Each start, and then the best that its search met.
};

template <class Real>
struct tabu_kernels {
  void (*search)(const executor&, const tabu_batch<Real>&);

  static tabu_kernels reference();
  static tabu_kernels cpu();
  static tabu_kernels cuda();
};

}  // namespace admit::detail
