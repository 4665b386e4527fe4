/// Between the best assignment's value and what a search still looks for, in fixed point.
#pragma once

#include "core/senses.hpp"
#include "verify/fixed_point.hpp"

namespace admit::detail {

/// `step` may be 0 if nothing is known.
inline i128 raised_to_multiple(i128 value, i64 step) {
  return step <= 1 ? value : value + (-value % step + step) % step;
}

/// The most that a better assignment can cost. `scale` is the sum of the sizes of a real value's
/// terms.
inline i64 wanted_below(const number& value, double scale, sense goal, int exponent, i64 step) {
  const int sign = sign_of(goal);
  if (value.is_integer())
    return static_cast<i64>(scaled_cost(value.as_integer(), sign, exponent)) - larger<i64>(step, 1);
  // Half the tolerance, so that rounding cannot use up the rest.
  const i128 below =
      scaled_cost(value.as_double() - sign * 0.5 * real_tolerance * scale, sign, exponent) -
      (scale == 0 ? 1 : 0);
  return static_cast<i64>(-raised_to_multiple(-below, step));
}

}  // namespace admit::detail
