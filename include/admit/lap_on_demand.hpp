/// Linear problems whose costs are computed when they are needed, in O(rows + columns) memory.
#pragma once

#include <functional>
#include <span>

#include "admit/lap_certificate.hpp"

namespace admit {

struct cost_rows {
  /// Writes the costs of one line, from the entry `first` on. Several threads may call it at once,
  /// and it must give the same values each time.
  using filler = std::function<void(std::int64_t line, std::int64_t first, std::span<double> out)>;

  std::int64_t rows = 0;
  std::int64_t columns = 0;
  filler fill_row{};
  /// It is optional, and makes a problem with more rows than columns much faster.
  filler fill_column{};
};

enum class point_metric : std::uint8_t { sqeuclidean, euclidean, cityblock, cosine };

/// The distances from each row of `x` to each row of `y`, which it copies from host memory. One
/// above `gate` is +∞, which forbids its pair when minimising. Throws `input_error` for a
/// coordinate that is not finite, and under `cosine` for a point at the origin.
ADMIT_API cost_rows point_costs(view<const double, 2> x, view<const double, 2> y,
                                point_metric metric, double gate = infinity<double>);

/// It runs on the host with every back end. A bound needs one pass over all costs, so a run whose
/// limit leaves no time for that is `unknown`.
ADMIT_API lap_result<double> solve(const context& on, const cost_rows& costs,
                                   const lap_options& options = {});

ADMIT_API verification verify(const cost_rows& costs, const lap_result<double>& result,
                              const lap_rules& rules = {});
/// The same within limits. A check that is stopped is not valid.
ADMIT_API verification verify(const cost_rows& costs, const lap_result<double>& result,
                              const lap_rules& rules, const run_control& control);

}  // namespace admit
