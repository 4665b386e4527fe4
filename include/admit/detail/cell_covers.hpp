/// Not for direct use. The part of Theorem 1 that is the same in every d-monoid.
#pragma once

#include <cstdint>
#include <vector>

#include "admit/detail/basics.hpp"
#include "admit/multi_index_problem.hpp"

namespace admit::detail {

struct cell_covers {
  std::vector<std::uint8_t> counts;  ///< For each cell, its classes that a step does not list.
  i64 times = 0;                     ///< m.
};
ADMIT_API cell_covers count_covers(index_form form, const std::vector<i64>& extents,
                                   memory_space space,
                                   const std::vector<std::vector<i64>>& classes);

}  // namespace admit::detail
