/// Brute force for the algebraic objectives, in 128-bit fixed point.
#pragma once

#include <cmath>

#include "support/cubes.hpp"

namespace admit::test {

/// Less is better.
using exact_rank = std::vector<detail::i128>;

/// Costs from a palette, so that ties are many. Some instances have forbidden cells.
template <class T>
std::vector<T> drawn_costs(rng& random, const std::vector<T>& palette, i64 count, sense goal,
                           i64 components) {
  const double forbidden =
      random.chance(0.4) ? random.between(0.0, 0.7) / static_cast<double>(components) : 0;
  std::vector<T> costs(count);
  for (T& cost : costs)
    cost = random.chance(forbidden) ? (goal == sense::minimize ? 1 : -1) * infinity<T>
                                    : palette[random.between<std::size_t>(0, palette.size() - 1)];
  return costs;
}

/// Real costs must be multiples of 2⁻⁹⁰. Nothing if a cell is forbidden.
template <class T>
std::optional<exact_rank> rank_of(const std::vector<i64>& cells, const std::vector<T>& costs,
                                  i64 components, objective_kind objective, sense goal) {
  const bool sums = objective == objective_kind::lexicographic;
  exact_rank rank(sums ? components : 0);
  for (const i64 cell : cells) {
    for (i64 component = 0; component < components; ++component) {
      const T cost = (goal == sense::minimize ? 1 : -1) * costs[cell * components + component];
      if (cost == infinity<T>) return std::nullopt;
      (sums ? rank[component] : rank.emplace_back()) += static_cast<detail::i128>(
          std::ldexp(static_cast<long double>(cost), std::is_integral_v<T> ? 0 : 90));
    }
  }
  if (!sums) std::ranges::sort(rank, std::greater());
  if (objective == objective_kind::bottleneck) rank.resize(1);
  return rank;
}

template <class T>
std::optional<exact_rank> best_cells(const cube_shape& shape, const std::vector<T>& costs,
                                     objective_kind objective, sense goal) {
  std::optional<exact_rank> best;
  shape.for_each_solution([&](const std::vector<i64>& cells) {
    const auto rank = rank_of(cells, costs, std::ssize(costs) / shape.cells(), objective, goal);
    if (rank && (!best || *rank < *best)) best = rank;
  });
  return best;
}

}  // namespace admit::test
