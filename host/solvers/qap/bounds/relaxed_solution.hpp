/// What a bound leaves behind for the children of a node, beyond its duals of level 1.
#pragma once

#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// Each bound derives its own kind, and starts a child from its parent's.
struct relaxed_solution {
  virtual ~relaxed_solution() = default;

  /// The cell's weight in the soft assignment.
  [[nodiscard]] virtual double share_of(i64 cell) const = 0;
  [[nodiscard]] virtual i64 bytes() const = 0;

  std::vector<i64> child_bounds;  ///< For each cell of the node, certified and in fixed point.
};

}  // namespace admit::detail
