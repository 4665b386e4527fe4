/// Costs of 32 bits as exact integers, found without arithmetic on doubles.
#pragma once

#include "kernels/lap/costs.hpp"
#include "warp.cuh"

namespace admit::detail {

/// Turns costs into integers below 2⁵⁰ in size, shifted left by `Spare` bits.
template <class T, int Spare>
class fixed_point_reader {
 public:
  using oriented_type = std::conditional_t<std::is_integral_v<T>, i64, float>;
  static constexpr int bits = 50;
  static constexpr i64 forbidden_key = i64{1} << 62;

  __device__ explicit fixed_point_reader(const cost_rules<wide_t<T>>& rules)
      : sign_(rules.negate ? -1 : 1), highest_(static_cast<oriented_type>(rules.highest)) {
    if constexpr (!std::is_integral_v<T>) {
      if (highest_ > rules.highest)  // It was rounded up.
        highest_ = __int_as_float(highest_ > 0 ? __float_as_int(highest_) - 1
                                               : __float_as_int(-fabsf(highest_)) + 1);
    }
  }

  [[nodiscard]] __device__ oriented_type oriented(T stored) const {
    return static_cast<oriented_type>(stored) * sign_;
  }

  /// Must see each cost, before `choose_scale`.
  __device__ void measure(oriented_type cost) {
    const u32 size = cost > highest_ ? 0 : size_of(cost);
    greatest_ = max(greatest_, size);
    least_ = min(least_, size - 1);
  }

  /// Returns false if no scale makes all costs integers.
  __device__ bool choose_scale(const cost_rules<wide_t<T>>& rules) {
    const bool priced = rules.priced();
    greatest_ = ~warp_least(
        ~max(greatest_, priced ? size_of(static_cast<oriented_type>(rules.replacement)) : 0));
    if constexpr (std::is_integral_v<T>) {
      shift_ = bits - 32 + __clz(static_cast<int>(greatest_)) + Spare;
      if (priced) replacement_ = rules.replacement * (i64{1} << min(shift_, 62));
      return greatest_ < ~0U;
    } else {
      // The exponent is kept so high that a zero's shift is negative.
      const int top = max(static_cast<int>(greatest_ >> 23), 40);
      const int lowest = top - (bits - 24);
      shift_ = Spare - lowest;
      unit_ = __longlong_as_double(i64{1023 + lowest - 150} << 52);
      const auto whole =
          priced ? static_cast<i64>(rules.replacement *
                                    __longlong_as_double(i64{1023 - lowest + 150} << 52))
                 : 0;
      if (priced) replacement_ = whole * (1 << Spare);
      return top < 255 && __all_sync(whole_warp, least_ >= (static_cast<u32>(lowest) << 23) - 1) &&
             (!priced || static_cast<double>(whole) * unit_ == rules.replacement);
    }
  }

  [[nodiscard]] __device__ i64 key(oriented_type cost) const {
    i64 shifted = 0;
    if constexpr (std::is_integral_v<T>) {
      shifted = cost << shift_;
    } else {
      const u32 word = __float_as_uint(cost);
      const i64 mantissa = static_cast<i32>(__uint_as_float((word & 0x807FFFFF) | 150 << 23));
      // In PTX, unlike C++, a shift that is too long gives 0.
      asm("shl.b64 %0, %1, %2;" : "=l"(shifted) : "l"(mantissa), "r"((word >> 23 & 255) + shift_));
    }
    return cost > highest_ ? replacement_ : shifted;
  }

  [[nodiscard]] __device__ wide_t<T> value(i64 key) const {
    if constexpr (std::is_integral_v<T>) {
      return key >> shift_;
    } else {
      return static_cast<double>(key >> Spare) * unit_;
    }
  }

 private:
  /// It grows with the size, and is greatest for what has none.
  static __device__ u32 size_of(float cost) { return __float_as_uint(cost) & 0x7FFFFFFF; }
  static __device__ u32 size_of(i64 cost) {
    return static_cast<u32>(smaller<i64>(larger(cost, -cost), ~0U));
  }

  oriented_type sign_;
  oriented_type highest_;
  u32 greatest_ = 0;
  u32 least_ = ~0U;  ///< Less 1, so that zeros do not count.
  int shift_ = 0;
  double unit_ = 1;
  i64 replacement_ = forbidden_key;
};

}  // namespace admit::detail
