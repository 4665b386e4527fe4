/// Loading and checking rows of costs. Highway includes this once for each instruction set.
#if defined(ADMIT_SIMD_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ADMIT_SIMD_ROWS_INL
#undef ADMIT_SIMD_ROWS_INL
#else
#define ADMIT_SIMD_ROWS_INL
#endif

#include <hwy/highway.h>

#include "kernels/lap_batch.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// At most eight lanes, so that a mask fits in a byte.
template <class Wide>
using wide_tag = hn::CappedTag<Wide, 8>;
template <class Wide>
inline constexpr int wide_lanes = static_cast<int>(hn::MaxLanes(wide_tag<Wide>()));

template <class Tag>
HWY_INLINE u32 bits_of(Tag tag, hn::Mask<Tag> mask) {
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(tag, mask, bytes);
  return bytes[0];
}

template <class Tag>
HWY_INLINE hn::TFromD<Tag> least_lane(Tag tag, hn::Vec<Tag> values) {
  return hn::GetLane(hn::MinOfLanes(tag, values));
}

/// Widens and orients one row.
template <class T>
HWY_INLINE void load_row(const cost_batch<T> costs, i64 problem, int i,
                         wide_t<T>* HWY_RESTRICT out) {
  const T* HWY_RESTRICT row = costs.row(problem, i);
  if (costs.column_stride == 1) {
    for (int j = 0; j < costs.columns; ++j) out[j] = costs.oriented(row[j]);
  } else {
    for (int j = 0; j < costs.columns; ++j) out[j] = costs.oriented(row[j * costs.column_stride]);
  }
}

/// Finds a loaded row's minimum. Returns `invalid`, `infeasible` if all is forbidden, or `optimal`.
template <class T>
HWY_INLINE status check_row(const cost_batch<T>& costs, const wide_t<T>* row, wide_t<T>& least) {
  using wide = wide_t<T>;
  const wide_tag<wide> tag;
  const auto limit = hn::Set(tag, costs.limit);
  auto minima = hn::Set(tag, infinity<wide>);
  auto bad = hn::FirstN(tag, 0);
  int j = 0;
  for (; j + wide_lanes<wide> <= costs.columns; j += wide_lanes<wide>) {
    const auto cost = hn::LoadU(tag, row + j);
    minima = hn::Min(minima, cost);
    if constexpr (std::is_integral_v<wide>) {
      bad = hn::Or(bad, hn::Gt(cost, limit));
    } else {
      const auto forbidden = hn::Eq(cost, hn::Set(tag, infinity<wide>));
      bad = hn::Or(bad, hn::Not(hn::Or(hn::Le(cost, limit), forbidden)));
    }
  }
  bool valid = hn::AllFalse(tag, bad);
  least = least_lane(tag, minima);
  for (; j < costs.columns; ++j) {
    valid = valid && costs.accepts(row[j]);
    least = smaller(least, row[j]);
  }
  if (!valid || !costs.accepts(least)) return status::invalid;
  return is_forbidden(least) ? status::infeasible : status::optimal;
}

/// minima[j] = min(minima[j], row[j] - offset).
template <class Wide>
HWY_INLINE void lower_to(Wide* minima, const Wide* row, Wide offset, int count) {
  const wide_tag<Wide> tag;
  int j = 0;
  for (; j + wide_lanes<Wide> <= count; j += wide_lanes<Wide>) {
    const auto reduced = hn::Sub(hn::LoadU(tag, row + j), hn::Set(tag, offset));
    hn::StoreU(hn::Min(hn::LoadU(tag, minima + j), reduced), tag, minima + j);
  }
  for (; j < count; ++j) minima[j] = smaller(minima[j], row[j] - offset);
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
