/// Lemma 1 as a search: an assignment near the bound can use only entries of small reduced cost.
/// It looks for one below a target by depth-first search with forward checking (Haralick and
/// Elliott, 1980), and raises the target until there is one or its work is spent. It reads the
/// pairs' reduced costs from the duals, so it needs no O(n⁴) array. Invariant: each finished pass
/// proves its target.
#pragma once

#include "admit/certificate.hpp"
#include "solvers/qap/fixed_costs.hpp"
#include "solvers/qap/profile.hpp"
#include "solvers/search/incumbent.hpp"

namespace admit::detail {

/// The duals are feasible ones of level 1. `work` counts the entries that it may read.
void search_at_bound(const fixed_costs& costs, const qap_storage& problem,
                     const qap_certificate& duals, double work, incumbent& best);

/// The setup is the work that it is given.
inline stage_cost tight_search_cost(const executor& /*on*/, const qap_profile& problem) {
  return {.setup = 2 * problem.power(3), .bytes = {8 * problem.power(3)}};
}

}  // namespace admit::detail
