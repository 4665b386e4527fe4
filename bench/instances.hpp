#pragma once

#include <cstddef>
#include <random>
#include <vector>

inline std::vector<float> uniform_costs(std::size_t count) {
  std::mt19937 engine(1);
  std::vector<float> costs(count);
  for (float& cost : costs) cost = static_cast<float>(engine() >> 8) * 0x1p-24F;
  return costs;
}
