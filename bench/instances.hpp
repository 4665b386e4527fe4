/// The costs that the C++ benchmarks solve, and that the tests of their counts solve too.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <random>
#include <string_view>
#include <vector>

inline std::vector<float> uniform_costs(std::size_t count) {
  std::mt19937 engine(1);
  std::vector<float> costs(count);
  for (float& cost : costs) cost = static_cast<float>(engine() >> 8) * 0x1p-24F;
  return costs;
}

inline constexpr std::array<std::string_view, 6> linear_families{
    "uniform", "few integers", "Euclidean", "two clouds", "low rank", "Machol-Wien"};

/// `count` matrices of one family.
inline std::vector<float> family_costs(std::string_view family, std::size_t n,
                                       std::size_t count = 1) {
  std::vector<float> costs = uniform_costs(count * n * n);
  const std::vector<float> points = uniform_costs(6 * count * n);
  for (std::size_t at = 0; at < costs.size(); ++at) {
    const float* x = &points[at / n * 6];
    const float* y = &points[(at / n / n * n + at % n) * 6 + 3];
    if (family == "few integers") costs[at] = std::floor(costs[at] * static_cast<float>(n) / 10);
    if (family == "Euclidean") costs[at] = std::hypot(x[0] - y[0], x[1] - y[1]);
    if (family == "two clouds")
      costs[at] = std::pow(x[0] - y[0] - 3, 2.0F) + std::pow(x[1] - y[1] - 3, 2.0F);
    if (family == "low rank") costs[at] = x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
    if (family == "Machol-Wien") costs[at] = static_cast<float>((at / n % n + 1) * (at % n + 1));
  }
  return costs;
}
