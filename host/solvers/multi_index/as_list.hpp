/// Solves an axial array as a list, where few of its cells are allowed or its axes differ much in
/// length.
#pragma once

#include "admit/multi_index.hpp"

namespace admit::detail {

/// Nothing if the dense search suits it better.
std::optional<multi_index_result> solve_as_list(const context& on,
                                                const multi_index_problem& problem,
                                                const multi_index_options& options);

}  // namespace admit::detail
