/// Powers of 2 and their inverse from a float's bits, for weights that only steer.
#pragma once

#include <algorithm>
#include <bit>

#include "base/types.hpp"

namespace admit::detail {

/// 2^-x for x >= 0, to 0.3%. It stops at 2⁻⁴⁰, so that products of a few stay normal.
inline float falling_power(float x) {
  const auto fixed = static_cast<i32>((127 - std::min(x, 40.0F)) * 0x1p23F);
  const float fraction = static_cast<float>(fixed & 0x7FFFFF) * 0x1p-23F;
  return std::bit_cast<float>(fixed -
                              static_cast<i32>(0.34F * 0x1p23F * fraction * (1 - fraction)));
}

/// log₂ x, to 0.005, and exactly 0 at 1.
inline float rough_log(float x) {
  const auto bits = std::bit_cast<i32>(x);
  const float fraction = static_cast<float>(bits & 0x7FFFFF) * 0x1p-23F;
  return static_cast<float>((bits >> 23) - 127) + fraction + 0.344F * fraction * (1 - fraction);
}

}  // namespace admit::detail
