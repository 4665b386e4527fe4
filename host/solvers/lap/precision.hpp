/// Repairs what rounding may have done to the optimum of real costs, where huge ones stand beside
/// small ones.
#pragma once

#include <algorithm>
#include <cmath>

#include "solvers/lap/lap_problem.hpp"

namespace admit::detail {

/// Whether a number is so large that sums with it may lose digits which matter at this scale.
inline bool dwarfs(double number, double scale) { return std::abs(number) * 0x1p-12 > scale; }

/// That takes a huge gain which no good assignment can use, or huge costs that cancel.
template <class Wide>
bool duals_dwarf(const lap_result<Wide>& result, double scale) {
  const auto too_large = [&](Wide dual) { return dwarfs(dual, scale); };
  return std::ranges::any_of(result.row_duals, too_large) ||
         std::ranges::any_of(result.column_duals, too_large);
}

/// The quick test that every result takes. `with_big_m` is that of `batch_answer`.
template <class Wide>
bool may_have_lost_digits(const lap_result<Wide>& result, bool with_big_m) {
  return std::is_floating_point_v<Wide> && result.status == status::optimal &&
         (with_big_m || duals_dwarf(result, std::abs(result.objective)));
}

template <class Wide>
void restore_precision(lap_problem<Wide>& problem, lap_result<Wide>& result, bool with_big_m);

}  // namespace admit::detail
