#include "kernels/keys.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/keys.cpp"
#include <hwy/foreach_target.h>

#include "simd/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {

void mark_keys(const mark_job& job, i64 line) {
  const wide_tag<i64> tag;
  const int columns = job.layout.columns;
  const i64* keys = job.keys + line * columns;
  const i64* v = job.v_of(line);
  const auto limit = hn::Set(tag, job.limits[line]);
  u32* mask = job.mask_of(line);
  for (int first = 0; first < columns; first += word_bits) {
    const int end = std::min(first + word_bits, columns);
    u32 word = 0;
    int j = first;
    for (; j + wide_lanes<i64> <= end; j += wide_lanes<i64>) {
      const auto most = v != nullptr ? hn::Add(limit, hn::LoadU(tag, v + j)) : limit;
      word |= bits_of(tag, hn::Not(hn::Gt(hn::LoadU(tag, keys + j), most))) << (j - first);
    }
    for (; j < end; ++j) word |= u32{job.holds(line, v, j)} << (j - first);
    mask[first / word_bits] = word;
  }
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(mark_keys);

key_kernels key_kernels::simd() {
  return {[](const executor& on, const mark_job& job) {
    parallel_for(on.threads(), job.count * job.layout.rows, job.layout.columns / 4,
                 [&](i64 first, i64 last) {
                   for (i64 line = first; line < last; ++line)
                     HWY_DYNAMIC_DISPATCH(mark_keys)(job, line);
                 });
  }};
}

}  // namespace admit::detail
#endif
