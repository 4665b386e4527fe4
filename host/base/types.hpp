/// Short names and arithmetic that host and device code share.
#pragma once

#include <cstdint>
#include <type_traits>

#include "admit/detail/basics.hpp"

/// Explicit instantiations need one line for each cost type.
#define ADMIT_FOR_EACH_COST_TYPE(instantiate) \
  instantiate(std::int32_t);                  \
  instantiate(std::int64_t);                  \
  instantiate(float);                         \
  instantiate(double)

namespace admit::detail {

using u64 = std::uint64_t;
__extension__ using i128 = __int128;

ADMIT_HOST_DEVICE constexpr i64 ceil_div(i64 a, i64 b) { return (a + b - 1) / b; }
ADMIT_HOST_DEVICE constexpr i64 round_up(i64 a, i64 step) { return ceil_div(a, step) * step; }

/// The number at this place in 0, 1, 2 and so on, with `gap` left out.
template <class T>
ADMIT_HOST_DEVICE constexpr T skipping(T place, std::type_identity_t<T> gap) {
  return place + (place >= gap ? 1 : 0);
}

template <class T>
ADMIT_HOST_DEVICE constexpr T smaller(T a, T b) {
  return b < a ? b : a;
}

template <class T>
ADMIT_HOST_DEVICE constexpr T larger(T a, T b) {
  return a < b ? b : a;
}

template <class T>
ADMIT_HOST_DEVICE constexpr T clamped(T value, T limit) {
  return smaller(larger(value, -limit), limit);
}

}  // namespace admit::detail
