#include "kernels/algebraic/keys.hpp"

#include "backends/cpu/dispatch.hpp"
#include "backends/cpu/lines.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/algebraic/keys.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/lap/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {

namespace {

using keys_vector = hn::Vec<wide_tag<i64>>;

HWY_INLINE keys_vector splat_key(i64 value) { return hn::Set(wide_tag<i64>(), value); }

/// A row in which nothing is invalid, and only a lone component forbidden, takes the fast way.
template <class T>
void load_row_of_keys(const load_keys_line<T>& job, i64 line) {
  using wide = wide_t<T>;
  const wide_tag<i64> tag;
  const auto& costs = job.source.costs;
  const auto columns = static_cast<int>(costs.extents[2]);
  const i64 components = costs.extents[3];
  cost_matrix<T> row{{1, columns}, job.source.row(line), 0, costs.strides[2], job.source.rules};
  row.rules.replacement = infinity<wide>;
  bool plain = components == 1;
  if (components > 1 && costs.strides[3] == 1 && costs.strides[2] == components &&
      columns * components < infinity<int>) {
    auto greatest = hn::Zero(wide_tag<wide>());
    const cost_matrix<T> flat{
        {1, static_cast<int>(columns * components)}, row.data, 0, 1, row.rules};
    plain =
        read_row<1>(flat, 0,
                    [&](int /*j*/, int /*part*/, auto own)
                        HWY_ATTR { greatest = hn::Max(greatest, own); }) &&
        hn::AllTrue(wide_tag<wide>(), hn::Lt(greatest, hn::Set(wide_tag<wide>(), infinity<wide>)));
  }
  i64* out = job.keys + line * columns;
  keys_vector sizes = hn::Zero(tag);
  const auto store = [&](int j, int /*part*/, auto own) HWY_ATTR {
    const auto forbids =
        hn::RebindMask(tag, hn::Eq(own, hn::Set(wide_tag<wide>(), infinity<wide>)));
    const keys_vector size = hn::BitCast(tag, hn::Abs(own));
    const keys_vector key = hn::IfThenElse(
        forbids, splat_key(forbidden_key),
        hn::IfThenElse(hn::Lt(hn::BitCast(tag, own), hn::Zero(tag)), hn::Neg(size), size));
    sizes = hn::Max(sizes, hn::IfThenZeroElse(forbids, size));
    if (j + wide_lanes<i64> <= columns) return hn::StoreU(key, tag, out + j);
    std::array<i64, wide_lanes<i64>> last;
    hn::StoreU(key, tag, last.data());
    std::copy_n(last.begin(), columns - j, out + j);
  };
  if (!plain || !read_row<1>(row, 0, store)) return job(line, share{});
  job.sizes[line] = hn::GetLane(hn::MaxOfLanes(tag, sizes));
}

}  // namespace

for_all_costs<row_loader> row_loaders() {
  return {load_row_of_keys<i32>, load_row_of_keys<i64>, load_row_of_keys<float>,
          load_row_of_keys<double>};
}

void digits_of_row(const leading_digits_line& job, i64 line) {
  const wide_tag<i64> tag;
  const keys_vector zero = hn::Zero(tag);
  const keys_vector place = splat_key(job.exponents[line / job.layout.rows]);
  i64* keys = job.keys + line * job.layout.columns;
  int j = 0;
  for (; job.real && j + wide_lanes<i64> <= job.layout.columns; j += wide_lanes<i64>) {
    const keys_vector key = hn::LoadU(tag, keys + j);
    const keys_vector biased = hn::Max(hn::ShiftRight<52>(hn::Abs(key)), splat_key(1));
    const keys_vector size =
        hn::Sub(hn::Abs(key), hn::ShiftLeft<52>(hn::Sub(biased, splat_key(1))));
    const keys_vector mantissa = hn::IfThenElse(hn::Lt(key, zero), hn::Neg(size), size);
    const keys_vector down = hn::Add(hn::Sub(place, biased), splat_key(1075));
    const auto within = [&](keys_vector bits)
                            HWY_ATTR { return hn::Min(hn::Max(bits, zero), splat_key(63)); };
    const keys_vector digit = hn::Shr(hn::Shl(mantissa, within(hn::Neg(down))), within(down));
    hn::StoreU(hn::IfThenElse(hn::Or(hn::Eq(key, splat_key(forbidden_key)),
                                     hn::Eq(key, splat_key(invalid_key))),
                              key, digit),
               tag, keys + j);
  }
  job(line, share{j, 1});
}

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

HWY_EXPORT(row_loaders);
HWY_EXPORT(digits_of_row);
HWY_EXPORT(mark_keys);

template <class T>
key_source_kernels<T> key_source_kernels<T>::cpu() {
  return {[](const executor& on, line_range lines, const load_keys_line<T>& job) {
            const auto load = std::get<row_loader<T>>(HWY_DYNAMIC_DISPATCH(row_loaders)());
            run_lines(on, {lines.count, lines.cost / 2},
                      [&](i64 line, share /*all*/) { load(job, line); });
          },
          run_lines};
}
#define ADMIT_INSTANTIATE(T) template key_source_kernels<T> key_source_kernels<T>::cpu()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

key_kernels key_kernels::cpu() {
  return {[](const executor& on, const mark_job& job) {
            parallel_for(on.threads(), job.count * job.layout.rows, job.layout.columns / 4,
                         [&](i64 first, i64 last) {
                           for (i64 line = first; line < last; ++line)
                             HWY_DYNAMIC_DISPATCH(mark_keys)(job, line);
                         });
          },
          [](const executor& on, line_range lines, const leading_digits_line& job) {
            run_lines(on, {lines.count, lines.cost / 2}, [&](i64 line, share /*all*/) {
              HWY_DYNAMIC_DISPATCH(digits_of_row)(job, line);
            });
          }};
}

}  // namespace admit::detail
#endif
