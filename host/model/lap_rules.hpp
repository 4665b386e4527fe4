/// What a linear problem's rules mean for each type of cost. Solvers and checkers both read this.
#pragma once

#include <cmath>

#include "admit/lap.hpp"

namespace admit::detail {

inline constexpr std::int64_t max_lap_side = 1 << 30;

/// The forbidden cost becomes the best value of the type that is forbidden. A `float` that was
/// made from the same constant counts as equal to it.
template <cost_type T>
lap_rules for_cost_type(lap_rules rules) {
  if (!rules.forbidden_cost) return rules;
  const double cost = rules.forbidden_cost->as_double();
  if constexpr (std::is_integral_v<T>) {
    const int sign = sign_of(rules.sense);
    if (!rules.forbidden_cost->is_integer() && sign * cost >= 0x1p63)
      rules.forbidden_cost = sign * infinity<std::int64_t>;
    if (cost != std::trunc(cost)) rules.forbidden_cost = sign * std::ceil(sign * cost);
  } else if (std::same_as<T, float> && std::abs(cost) <= std::numeric_limits<float>::max() &&
             static_cast<float>(cost) != 0) {
    rules.forbidden_cost = double{static_cast<float>(cost)};
  }
  return rules;
}

}  // namespace admit::detail
