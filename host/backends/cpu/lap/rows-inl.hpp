/// Loading and checking rows of costs. Highway includes this once for each instruction set.
#if defined(ADMIT_SIMD_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ADMIT_SIMD_ROWS_INL
#undef ADMIT_SIMD_ROWS_INL
#else
#define ADMIT_SIMD_ROWS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>

#include "kernels/lap/answer.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// At most eight lanes, so that a mask fits in a byte.
template <class Wide>
using wide_tag = hn::CappedTag<Wide, 8>;
template <class Wide>
inline constexpr int wide_lanes = static_cast<int>(hn::MaxLanes(wide_tag<Wide>()));

inline constexpr std::size_t prefetch_distance = 4096;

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

/// `cost_rules::read` and `accepts`, a vector at a time.
template <class T>
class cost_reader {
 public:
  using wide = wide_t<T>;
  using vector = hn::Vec<wide_tag<wide>>;

  explicit cost_reader(const cost_rules<wide>& rules)
      : rules_(rules), valid_(hn::Not(hn::FirstN(tag, 0))) {}

  HWY_INLINE vector operator()(const T* from) {
    vector cost;
    if constexpr (std::is_same_v<T, wide>) {
      cost = hn::LoadU(tag, from);
    } else {
      cost = hn::PromoteTo(tag, hn::LoadU(hn::Rebind<T, wide_tag<wide>>(), from));
    }
    if constexpr (std::is_same_v<T, i64>) cost = hn::Max(cost, hn::Set(tag, -infinity<i64>));
    if (rules_.negate) cost = hn::Sub(hn::Zero(tag), cost);
    const auto replaced = hn::Gt(cost, hn::Set(tag, rules_.highest));
    valid_ = hn::And(valid_, hn::Or(replaced, hn::Lt(hn::Abs(cost), hn::Set(tag, rules_.limit))));
    return hn::IfThenElse(replaced, hn::Set(tag, rules_.replacement), cost);
  }
  [[nodiscard]] bool valid() const { return hn::AllTrue(tag, valid_); }

 private:
  static constexpr wide_tag<wide> tag{};
  cost_rules<wide> rules_;
  hn::Mask<wide_tag<wide>> valid_;
};

/// Calls `visit(j, part, costs)` for a row in groups of `Parts` vectors. The last group is filled
/// up with the last column's cost. Returns whether all costs are accepted.
template <int Parts, class T, class Visit>
HWY_INLINE bool read_row(const cost_matrix<T>& costs, int i, Visit visit) {
  constexpr int lanes = wide_lanes<wide_t<T>>;
  constexpr int group = Parts * lanes;
  cost_reader<T> read(costs.rules);
  const T* row = costs.row(i);
  const int columns = costs.columns;
  const i64 stride = costs.column_stride;
  std::array<T, group> gathered;
  for (int j = 0; j < columns; j += group) {
    const T* from = row + j * stride;
    if (stride != 1 || j + group > columns) {
      const int count = std::min(group, columns - j);
      gathered.fill(from[(count - 1) * stride]);
      for (int at = 0; at < count; ++at) gathered[at] = from[at * stride];
      from = gathered.data();
    }
    // Past a row's end this fetches the next one, while the caller works on this.
    for (std::size_t at = 0; at < sizeof(gathered); at += 64) {
      __builtin_prefetch(reinterpret_cast<const char*>(row + j) + at + prefetch_distance, 0, 2);
    }
#pragma GCC unroll 8
    for (int part = 0; part < Parts; ++part)
      visit(j + part * lanes, part, read(from + part * lanes));
  }
  return read.valid();
}

/// Writes a row, filled up to whole vectors, and finds its minimum. Returns `invalid`, `infeasible`
/// if all is forbidden, or `optimal`.
template <class T>
HWY_INLINE status load_row(const cost_matrix<T>& costs, int i, wide_t<T>* out, wide_t<T>& least) {
  const wide_tag<wide_t<T>> tag;
  auto minima = hn::Set(tag, infinity<wide_t<T>>);
  const bool valid = read_row<1>(costs, i, [&](int j, int /*part*/, auto cost) HWY_ATTR {
    minima = hn::Min(minima, cost);
    hn::StoreU(cost, tag, out + j);
  });
  least = least_lane(tag, minima);
  if (!valid) return status::invalid;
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
