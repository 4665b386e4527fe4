/// Builds spectral proofs: the projection bound (Hadley, Rendl and Wolkowicz, 1992), raised by the
/// convex quadratic bound (Anstreicher and Brixius, 2001). O(n³) time a step, and O(n²) memory.
/// Floats propose eigenvectors and tangents; `spectral_leaders` says in integers what they prove.
#pragma once

#include <optional>

#include "model/spectral_leaders.hpp"
#include "runtime/executor.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/qap/bounds/leader_bound.hpp"

namespace admit::detail {

/// The Cauchy-Schwarz bound of the centred matrices, which needs no eigenvectors, no symmetry, and
/// O(n²) time. It is weak, unless one matrix is a permuted copy of the other. There is none if the
/// scale cannot hold it.
std::optional<certified_bound> norm_bound(const leader_job& job);
stage_cost norm_bound_cost(const executor& on, const qap_profile& problem);

/// It takes at most `steps` Frank-Wolfe steps, and fewer if the clock leaves no time to certify
/// more.
std::optional<certified_bound> spectral_bound(const leader_job& job, std::optional<i64> steps,
                                              const run_clock& clock);

}  // namespace admit::detail
