/// The auction algorithm with ε-scaling (Bertsekas, 1988), as a warm start. It takes O(n) bids a
/// phase in practice, and gives up if a phase drags on. Invariant: the columns' duals only fall.
#pragma once

#include "solvers/lap/candidate_graph.hpp"

namespace admit::detail {

/// Lowers the duals of a square problem to near their optimum, by Bertsekas's auction with a
/// falling step ε. Any duals are a valid start for the exact search, so this only has to be quick.
template <class Wide>
void estimate_duals(candidate_graph<Wide>& graph);

}  // namespace admit::detail
