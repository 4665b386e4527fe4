/// A partition problem in fixed point, and the ascent at its root.
#pragma once

#include "model/partition_storage.hpp"
#include "solvers/partition/dual_ascent.hpp"
#include "solvers/search/incumbent.hpp"

namespace admit::detail {

struct partition_root {
  /// Terms up to `magnitude` in size are held. A costlier one is cut off at what rules out any
  /// solution.
  partition_root(const partition_storage& problem, sense goal, long double magnitude);

  /// Cools until the softness costs little or the LP's solution is whole, and ends with centred
  /// duals, also if it is stopped. Returns the number of sweeps.
  i64 ascend(const executor& on, const run_clock& clock, std::optional<i64> most_sweeps,
             bool is_thorough);
  /// For a certificate.
  [[nodiscard]] std::vector<i64> class_duals() const;

  cell_list list;
  fixed_scale scale;
  i64 step = 1;     ///< Every cost is a multiple of this.
  i64 grid = 1;     ///< And every centred dual of this.
  i64 spread = 0;   ///< Of all costs.
  i64 typical = 0;  ///< The median distance of a cost from the median.

 private:
  void measure_costs();

  std::vector<i64> prices_;
};

}  // namespace admit::detail
