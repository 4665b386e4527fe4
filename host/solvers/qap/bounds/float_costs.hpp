/// A QAP in floats, for the smoothed ascent.
#pragma once

#include <vector>

#include "kernels/qap/rlt1.hpp"
#include "solvers/qap/fixed_costs.hpp"

namespace admit::detail {

/// Floats have few digits, so what every permutation pays alike is taken out first, by an
/// admissible transformation, and the rest is scaled so that the mean size of a pair's cost is 1.
/// The arrays are those of `rlt1_state`, on the host.
struct float_costs {
  int terms = 0;
  double unit = 1;  ///< The fixed-point value of 1.0F.
  std::vector<float> flows{};
  std::vector<float> distances{};
  std::vector<float> pairs{};
  std::vector<float> leaders{};
  std::vector<double> row_offsets{};     ///< (i, k): taken from row k of the blocks (i, :).
  std::vector<double> column_offsets{};  ///< (j, l): taken from column l of the blocks (:, j).
};

float_costs to_floats(const executor& on, const fixed_costs& costs, const rlt1_layout& layout);

}  // namespace admit::detail
