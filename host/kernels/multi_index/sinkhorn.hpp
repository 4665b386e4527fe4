/// Sinkhorn's scaling of a planar subproblem as dense arrays. Up to n = 32 these take so few
/// vectors that they beat a list of the live cells.
#pragma once

#include <vector>

#include "base/types.hpp"
#include "kernels/kernel.hpp"

namespace admit::detail {

/// The factor that takes a class's weight from `sum` to 1, and beyond if `overshoot` is above 0.
/// Overshooting takes the place of momentum.
constexpr float scaling_factor(float sum, float overshoot) {
  return ((1 + overshoot) + (1 - overshoot) * sum) /
         (sum * ((1 - overshoot) + (1 + overshoot) * sum));
}

/// The first round and the last reduction are exact.
constexpr bool overshoots(int turn, int parts, int rounds) {
  return turn >= parts && turn + 1 < rounds * parts;
}

struct dense_sinkhorn {
  static constexpr int greatest_size = 32;

  int n = 0;
  int pitch = 0;
  std::vector<float> weights{};     ///< Of (i, j, k) at (i·n + j)·pitch + k.
  std::vector<float> transposed{};  ///< The same at (i·n + k)·pitch + j.
};

struct sinkhorn_kernels {
  /// `closed` and `products` have an entry for each class.
  void (*scale)(const dense_sinkhorn& cells, const float* closed, int rounds, float overshoot,
                float* products);

  static sinkhorn_kernels reference();
  static sinkhorn_kernels cpu();
};

}  // namespace admit::detail
