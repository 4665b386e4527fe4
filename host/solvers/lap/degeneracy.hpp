/// Finds the dense problems on which candidates do not pay.
#pragma once

#include "solvers/lap/cost_source.hpp"

namespace admit::detail {

/// Whether swapping two rows' columns often costs nothing, though the entries differ. Repeated rows
/// or columns, additive costs and distances on a line do that. Each row then has more ties than a
/// list of candidates holds, under any duals, and scans of whole rows are far faster. It reads four
/// entries for each row. `epsilon` is that of the costs' type.
template <class Wide>
bool is_degenerate(const cost_source<Wide>& source, double epsilon);

}  // namespace admit::detail
