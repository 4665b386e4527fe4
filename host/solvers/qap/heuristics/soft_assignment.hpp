/// The doubly stochastic matrix that is the soft minimum of some costs, by Sinkhorn's scaling
/// (1964). O(n²) time a round. It only steers, so a few rounds are enough.
#pragma once

#include <span>
#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// Forbidden entries are left out of these.
struct centred_matrix {
  std::vector<float> row_means;
  std::vector<float> column_means;  ///< Of what the rows' means leave.
  float deviation;                  ///< Of what both leave.
};

centred_matrix centre_of(std::span<const float> matrix, i64 n);

/// `inverse_temperature` is the inverse temperature, in units of the costs' deviation.
void soft_assignment(std::span<const float> costs, i64 n, double inverse_temperature,
                     std::span<float> out);

}  // namespace admit::detail
