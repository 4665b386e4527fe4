/// What the bounds that start from the spectral bound need of it.
#pragma once

#include "solvers/qap/bounds/bound_run.hpp"
#include "solvers/qap/bounds/spectral_proof.hpp"

namespace admit::detail {

/// Why the projection bound does not apply, or "".
std::string spectral_obstacle(const qap_storage& problem);

/// The spectral bound, or if the clock or the memory do not allow that, the norm bound. Both need
/// the Koopmans-Beckmann form with n ≥ 3, and a scale that holds all its terms.
std::optional<certified_bound> find_spectral_bound(const bound_run& run, std::optional<i64> steps);

}  // namespace admit::detail
