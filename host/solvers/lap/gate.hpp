/// Brings a linear result to the gate of model/result_gate.hpp, in O(n) time.
#pragma once

#include <cmath>

#include "kernels/lap/costs.hpp"
#include "model/result_gate.hpp"

namespace admit::detail {

/// `cost(i, j)` is the minimised cost of one of the result's pairs. Pass `nullptr` if the costs lie
/// on a device: its kernel has then added them up.
template <class Wide, class Cost>
void require_consistent(const lap_result<Wide>& result, const cost_rules<Wide>& rules, Cost cost) {
  if (result.status != status::optimal && result.status != status::feasible) return;
  const i64 rows = std::ssize(result.row_duals);
  const i64 columns = std::ssize(result.column_duals);
  thread_local std::vector<bool> taken;
  taken.assign(columns, false);
  bool feasible = std::ssize(result.assignment) == rows;
  i64 pairs = 0;
  long double value = 0;
  long double size = 0;
  for (int i = 0; feasible && i < rows; ++i) {
    const int j = result.assignment[i];
    if (j == -1) continue;
    feasible = j >= 0 && j < columns && !taken[j];
    if (!feasible) break;
    taken[j] = true;
    ++pairs;
    if constexpr (!std::is_null_pointer_v<Cost>) {
      const Wide paid = cost(i, j);
      feasible = !is_forbidden(paid);
      value += paid;
      size += std::abs(paid);
    }
  }
  const long double price = rules.priced() ? rules.replacement / 2 : 0;
  value += price * (rows + columns - 2 * pairs);
  size += std::abs(price) * (rows + columns - 2 * pairs);
  feasible = feasible &&
             (pairs == std::min(rows, columns) || rules.priced() || !result.crowded_rows.empty());

  long double bound = 0;
  long double dual_size = 0;
  for (const auto* duals : {&result.row_duals, &result.column_duals}) {
    for (const Wide dual : *duals) {
      bound += dual;
      dual_size += std::abs(dual);
    }
  }
  // Real sums are rounded, so a number within their tolerance counts as the stated one.
  const long double stated = result.objective;
  const auto as_stated = [&](long double sum, long double scale) {
    const long double slack = std::is_integral_v<Wide> ? 0 : real_tolerance * scale;
    return number(std::abs(sum - stated) <= slack ? result.objective : static_cast<Wide>(sum));
  };
  const number objective = result.objective;
  const number actual =
      std::is_null_pointer_v<Cost> ? objective : as_stated(rules.negate ? -value : value, size);
  const number proved = as_stated(bound, size + dual_size + std::abs(price) * (rows + columns));
  require_consistent({rules.negate ? sense::maximize : sense::minimize,
                      result.status,
                      {},
                      {&proved, 1},
                      {&objective, 1},
                      std::span(&actual, feasible ? 1 : 0)});
}

}  // namespace admit::detail
