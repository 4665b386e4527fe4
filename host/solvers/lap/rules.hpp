/// Turns the caller's rules into those by which the kernels read costs.
#pragma once

#include "kernels/lap/costs.hpp"
#include "model/lap_rules.hpp"

namespace admit::detail {

/// Costs smaller than this keep every sum in range. Where pairs can be missing, an augmenting path
/// may be forced through every row, and so needs more room.
template <class Wide>
Wide cost_limit(i64 short_side, bool with_gaps);

/// Throws `input_error` for sides or rules that are out of range.
template <class T>
cost_rules<wide_t<T>> rules_for(const lap_options& options, i64 rows, i64 columns,
                                bool sparse = false);

/// The rules with every cost from `least` up forbidden, in the minimised sense.
template <class Wide>
cost_rules<Wide> forbidding(cost_rules<Wide> rules, Wide least);

/// No row is assigned, and the numbers are 0.
template <class Wide>
lap_result<Wide> blank_result(status outcome, i64 rows, i64 columns) {
  return {outcome, 0, std::vector<i32>(rows, -1), std::vector<Wide>(rows),
          std::vector<Wide>(columns)};
}

}  // namespace admit::detail
