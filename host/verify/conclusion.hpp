/// What feasible duals prove. The solvers report through this too, so that they can claim nothing
/// that the checker would not.
#pragma once

#include "admit/certificate.hpp"

namespace admit::detail {

/// Assumes that the certificate's inequalities hold, and that its assignment is a permutation or
/// empty.
verification conclude(const qap_problem& problem, const qap_certificate& certificate);

}  // namespace admit::detail
