/// The binary digits of integers and doubles.
#pragma once

#include <bit>

#include "base/types.hpp"

namespace admit::detail {

/// mantissa · 2^exponent.
struct binary_number {
  i64 mantissa;
  int exponent;

  /// ⌊x / 2^place⌋, modulo 2⁶⁴.
  [[nodiscard]] ADMIT_HOST_DEVICE i64 above(int place) const {
    if (place > exponent) return mantissa >> smaller(place - exponent, 63);
    return exponent - place > 63
               ? 0
               : static_cast<i64>(static_cast<u64>(mantissa) << (exponent - place));
  }
  /// The `bits` bits from `place` up.
  [[nodiscard]] i64 digit(int place, int bits) const {
    return above(place) & ((i64{1} << bits) - 1);
  }
  /// Every bit below this place is 0.
  [[nodiscard]] int lowest_place() const {
    return mantissa == 0 ? 4096 : exponent + std::countr_zero(static_cast<u64>(mantissa));
  }
  /// |x| < 2^this.
  [[nodiscard]] int top_place() const {
    return mantissa == 0
               ? -4096
               : exponent + static_cast<int>(std::bit_width(
                                mantissa < 0 ? 0 - static_cast<u64>(mantissa) : mantissa));
  }
};

ADMIT_HOST_DEVICE inline binary_number binary_of(i64 value) { return {value, 0}; }
/// For a finite value.
ADMIT_HOST_DEVICE inline binary_number binary_of(double value) {
  const auto bits = std::bit_cast<i64>(value);
  const auto biased = static_cast<int>(bits >> 52 & 0x7FF);
  const i64 mantissa = (bits & ((i64{1} << 52) - 1)) | (biased > 0 ? i64{1} << 52 : 0);
  return {bits < 0 ? -mantissa : mantissa, larger(biased, 1) - 1075};
}

}  // namespace admit::detail
