/// Short base-2 exponentials and logarithms. Highway's own are exact to the last bits and take
/// twice the instructions; soft minima only steer, and four digits are plenty.
#if defined(ADMIT_SIMD_POWERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ADMIT_SIMD_POWERS_INL
#undef ADMIT_SIMD_POWERS_INL
#else
#define ADMIT_SIMD_POWERS_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using float_tag = hn::CappedTag<float, 16>;
using floats = hn::Vec<float_tag>;
inline constexpr int float_lanes = static_cast<int>(hn::MaxLanes(float_tag()));

HWY_INLINE floats splat(float value) { return hn::Set(float_tag(), value); }
HWY_INLINE floats load(const float* from) { return hn::Load(float_tag(), from); }
HWY_INLINE void store(floats value, float* to) { hn::Store(value, float_tag(), to); }

/// The weights of a soft minimum at one temperature.
class weigher {
 public:
  explicit weigher(float temperature)
      : coldness_(splat(1 / temperature)), floor_(splat(-100 * temperature)) {}

  /// 2^(gap / temperature) for gap <= 0, to 1e-4. It stops at 2⁻¹⁰⁰, well above the slow subnormals.
  HWY_INLINE floats operator()(floats gap) const {
    const hn::RebindToSigned<float_tag> ints;
    const floats rounder = splat(0x1.8p23F);  // Adding it leaves the nearest integer in the low bits.
    gap = hn::Max(gap, floor_);
    const floats shifted = hn::MulAdd(gap, coldness_, rounder);
    const floats fraction = hn::MulSub(gap, coldness_, hn::Sub(shifted, rounder));
    floats power = hn::MulAdd(fraction, splat(0.0550086141F), splat(0.242211019F));
    power = hn::MulAdd(power, fraction, splat(0.693283016F));
    power = hn::MulAdd(power, fraction, splat(1));
    const auto exponent = hn::ShiftLeft<23>(hn::BitCast(ints, shifted));
    return hn::BitCast(float_tag(), hn::Add(hn::BitCast(ints, power), exponent));
  }

 private:
  floats coldness_;
  floats floor_;
};

/// log₂ x for normal positive x, to 2e-5.
HWY_INLINE floats log2(floats x) {
  const hn::RebindToSigned<float_tag> ints;
  const auto bits = hn::BitCast(ints, x);
  const auto exponent = hn::ShiftRight<23>(hn::Sub(bits, hn::BitCast(ints, splat(0.70710678F))));
  const floats mantissa = hn::BitCast(float_tag(), hn::Sub(bits, hn::ShiftLeft<23>(exponent)));
  const floats t = hn::Sub(mantissa, splat(1));
  floats series = hn::MulAdd(t, splat(0.25261501F), splat(-0.39456458F));
  series = hn::MulAdd(series, t, splat(0.486692326F));
  series = hn::MulAdd(series, t, splat(-0.720242775F));
  series = hn::MulAdd(series, t, splat(1.44257787F));
  return hn::MulAdd(series, t, hn::ConvertTo(float_tag(), exponent));
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
