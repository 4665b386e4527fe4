#include "kernels/multi_index/sinkhorn.hpp"

#include <algorithm>
#include <array>

namespace admit::detail {
namespace {

void scale_classes(const dense_sinkhorn& cells, const float* closed, int rounds, float overshoot,
                   float* products) {
  const int n = cells.n;
  std::fill_n(products, 3 * n * n, 1.0F);
  for (int turn = 0; turn < 3 * rounds; ++turn) {
    std::vector<float> sums(3L * n * n);
    for (int cell = 0; cell < n * n * n; ++cell) {
      const std::array classes{cell / n, (n + cell / n / n) * n + cell % n,
                               2 * n * n + cell % (n * n)};
      float weight = cells.weights[cell / n * cells.pitch + cell % n];
      for (const int one : classes) weight *= products[one];
      sums[classes[turn % 3]] += weight;
    }
    for (int one = turn % 3 * n * n; one < (turn % 3 + 1) * n * n; ++one) {
      const float sum = std::clamp(sums[one] + closed[one] * products[one], 0x1p-30F, 0x1p30F);
      const float factor = scaling_factor(sum, overshoots(turn, 3, rounds) ? overshoot : 0);
      products[one] = std::clamp(products[one] * factor, 0x1p-28F, 0x1p28F);
    }
  }
}

}  // namespace

sinkhorn_kernels sinkhorn_kernels::reference() { return {scale_classes}; }

}  // namespace admit::detail
