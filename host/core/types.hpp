/// Short names and arithmetic that host and device code share.
#pragma once

#include <cstdint>

#include "admit/export.hpp"

namespace admit::detail {

using i32 = std::int32_t;
using i64 = std::int64_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
__extension__ using i128 = __int128;

ADMIT_HOST_DEVICE constexpr i64 ceil_div(i64 a, i64 b) { return (a + b - 1) / b; }
ADMIT_HOST_DEVICE constexpr i64 round_up(i64 a, i64 step) { return ceil_div(a, step) * step; }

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
