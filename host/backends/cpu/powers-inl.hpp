/// Short base-2 exponentials and logarithms. Highway's own are exact to the last bits and take
/// several times the instructions, but soft minima only steer.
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
///
/// A float whose bits are (127 + x) · 2²³ is 2^x for whole x, and linear in between (Schraudolph,
/// 1999). Its error of 3% moves a soft minimum by a twentieth of the temperature, which is far less
/// than the softness itself.
class weigher {
 public:
  explicit weigher(float temperature) : slope_(splat(one / temperature)) {}

  /// 2^(gap / temperature) for an exponent up to 100. It stops at 2⁻¹⁰⁰, well above the slow
  /// subnormals.
  HWY_INLINE floats operator()(floats gap) const {
    const floats fixed =
        hn::Max(hn::MulAdd(gap, slope_, splat(zero - centring)), splat(zero - 100 * one));
    const auto bits = hn::BitCast(hn::RebindToSigned<float_tag>(), fixed);
    return hn::BitCast(float_tag(), hn::ShiftLeft<8>(bits));
  }

 private:
  /// Floats from 2²³ up keep a whole number in their low bits: here 127 + x, in units of 2⁻¹⁵.
  static constexpr float one = 0x1p15F;
  static constexpr float zero = 0x1p23F + 127 * one;
  static constexpr float centring = 0.043F * one;

  floats slope_;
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
