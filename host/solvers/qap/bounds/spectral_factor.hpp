/// One matrix's part of a spectral proof: its scale, its shifts and its rounded eigenvectors.
#pragma once

#include "model/spectral_leaders.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// What a diagonal adds to the objective is linear, so a proof may choose any.
enum class diagonal_choice : std::uint8_t {
  zero,
  given,
  least_norm  ///< The reduction of Finke, Burkard and Rendl (1987).
};

/// With the same shift for each row, which centres the matrix, and no eigenvalues.
spectral_factor centred_factor(const qap_storage& problem, bool is_b, sense goal);

/// A's eigenvalues rise and B's fall, which pairs them for the least scalar product. The duals are
/// left to the caller.
spectral_factor decomposed_factor(const executor& host, const qap_storage& problem, bool is_b,
                                  sense goal, diagonal_choice diagonal);

bool has_constant_diagonal(const qap_storage& problem, bool is_b);

}  // namespace admit::detail
