#include "kernels/qap/rlt2.hpp"

#include <algorithm>

#include "backends/cpu/lines.hpp"
#include "runtime/buffer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/qap/rlt2.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "backends/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

/// The blocks of one line from lane l on. `work` holds 2 n vectors.
void reduce_lanes(const rlt2_state s, float temperature, i64 line, int l, float* work) {
  const auto [i, j, k] = s.locate(line);
  const i64 n = s.n;
  const i64 pitch = s.pitch;
  float* columns = work + n * float_lanes;
  float* v = s.v + s.at_pair(line, 0) + l;
  const weigher weigh(3 * temperature);
  const floats lanes = hn::Iota(float_tag(), l);
  const auto exists = hn::AndNot(hn::Eq(lanes, splat(j)), hn::Lt(lanes, splat(s.n)));
  const auto load_row = [exists](const float* from)
                            HWY_ATTR { return hn::MaskedLoad(exists, float_tag(), from); };
  std::fill_n(columns, n * float_lanes, least_column_weight);
  for (int p = 0; p < n; ++p) {
    if (p == i || p == k) continue;
    const float* first_u = s.mirror_u + s.mirrored(k, p, i, j);
    const float* first_v = s.turned_v + s.mirrored(i, j, p, 0) + l;
    const float* second_u = s.mirror_u + s.mirrored(i, k, p, 0) + l;
    const float* second_v = s.mirror_v + s.mirrored(j, k, p, 0) + l;
    floats most = splat(masked_dual);
    for (i64 q = 0; q < n; ++q) {
      const floats taken =
          hn::Add(hn::Add(hn::Add(load_row(v + q * pitch), splat(first_u[q])),
                          load_row(first_v + q * pitch)),
                  hn::Add(load_row(second_u + q * pitch), load_row(second_v + q * pitch)));
      most = hn::Max(most, taken);
      store(taken, work + q * float_lanes);
    }
    floats total = splat(0);
    for (i64 q = 0; q < n * float_lanes; q += float_lanes) {
      hwy::Prefetch(first_v + (n + q / float_lanes) * pitch);
      hwy::Prefetch(second_v + (n + q / float_lanes) * pitch);
      const floats weight = weigh(hn::Sub(load(work + q), most));
      total = hn::Add(total, weight);
      store(weight, work + q);
    }
    float* u = s.u + s.at_pair(line, p) + l;
    const floats hard = hn::Mul(hn::MulSub(splat(2), load_row(u), most), splat(1.0F / 3));
    hn::BlendedStore(hn::NegMulAdd(splat(temperature), log2(total), hard), exists, float_tag(), u);
    const floats scale = hn::Div(splat(1), total);
    for (i64 q = 0; q < n * float_lanes; q += float_lanes)
      store(hn::MulAdd(load(work + q), scale, load(columns + q)), columns + q);
  }
  for (i64 q = 0; q < n; ++q)
    hn::BlendedStore(hn::NegMulAdd(splat(temperature), log2(load(columns + q * float_lanes)),
                                   load_row(v + q * pitch)),
                     exists, float_tag(), v + q * pitch);
}

}  // namespace

/// Rounds the mirrors' duals as `certify_triples_line` does, with one block in each lane.
void certify_lanes(const certify_triples_line job, i64 line, int l, i32* work) {
  const rlt2_state& s = job.s;
  const auto [i, j, k] = s.locate(line);
  const i64 n = s.n;
  const hn::RebindToSigned<float_tag> tag;
  const auto lanes = hn::Iota(tag, l);
  const auto none = hn::Set(tag, 1 << 30);
  const auto whole = [unit = job.unit](floats duals) HWY_ATTR {
    const floats scaled = hn::Mul(duals, splat(unit));
    const floats most = splat(certify_triples_line::greatest_dual);
    return hn::ConvertTo(
        hn::RebindToSigned<float_tag>(),
        hn::IfThenElse(hn::Gt(scaled, hn::Neg(most)), hn::Min(scaled, most), hn::Neg(most)));
  };
  const auto at = [&](const float* from)
                      HWY_ATTR { return whole(hn::LoadU(float_tag(), from + l)); };
  const int count = std::min(float_lanes, s.n - l);
  i32* columns = work + n * float_lanes;
  i32* steps = columns + n * float_lanes;
  std::fill_n(columns, n * float_lanes, 1 << 30);
  for (int p = 0; p < n; ++p) {
    if (p == i || p == k) continue;
    const auto dual = at(s.u + s.at_pair(line, p));
    auto least = none;
    for (int q = 0; q < n; ++q) {
      const auto first = hn::Add(whole(splat(s.mirror_u[s.mirrored(k, p, i, j) + q])),
                                 at(s.turned_v + s.mirrored(i, j, p, q)));
      const auto second =
          hn::Add(at(s.mirror_u + s.mirrored(i, k, p, q)), at(s.mirror_v + s.mirrored(j, k, p, q)));
      const auto left =
          hn::Neg(hn::Add(hn::Add(dual, at(s.v + s.at_pair(line, q))), hn::Add(first, second)));
      hn::Store(left, tag, work + q * float_lanes);
      if (q != j)
        least = hn::Min(least, hn::IfThenElse(hn::Eq(lanes, hn::Set(tag, q)), none, left));
    }
    hn::Store(least, tag, steps);
    for (int lane = 0; lane < count; ++lane) {
      const i32 step = certify_triples_line::third(steps[lane]);
      if (l + lane != j)
        job.u[s.at_pair(line, p) + l + lane] = job.whole(s.u[s.at_pair(line, p) + l + lane]) + step;
      steps[lane] = 3 * step;
    }
    for (i64 q = 0; q < n * float_lanes; q += float_lanes)
      hn::Store(hn::Min(hn::Load(tag, columns + q),
                        hn::Sub(hn::Load(tag, work + q), hn::Load(tag, steps))),
                tag, columns + q);
  }
  for (int q = 0; q < n; ++q) {
    for (int lane = 0; q != j && lane < count; ++lane) {
      const i64 place = s.at_pair(line, q) + l + lane;
      if (l + lane != j && l + lane != q)
        job.v[place] =
            job.whole(s.v[place]) + certify_triples_line::third(columns[q * float_lanes + lane]);
    }
  }
}

void certify_triples(const executor& on, const certify_triples_line& job) {
  const int n = job.s.n;
  parallel_for(on.threads(), job.s.lines(), i64{n} * n * n / 4, [&](i64 first, i64 last) {
    const buffer<i32> work(on, (2 * n + 1) * float_lanes);
    for (i64 line = first; line < last; ++line) {
      for (int l = 0; l < n; l += float_lanes) certify_lanes(job, line, l, work.data());
    }
  });
}

void reduce_triples(const executor& on, const rlt2_state& s, float temperature) {
  parallel_for(on.threads(), s.lines(), i64{s.n} * s.n * s.pitch / 8, [&](i64 first, i64 last) {
    const buffer<float> work(on, 2 * s.n * float_lanes);
    for (i64 line = first; line < last; ++line) {
      for (int l = 0; l < s.n; l += float_lanes) reduce_lanes(s, temperature, line, l, work.data());
    }
  });
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(reduce_triples);
HWY_EXPORT(certify_triples);

rlt2_kernels rlt2_kernels::cpu() {
  return {false,
          run_lines,
          [](const executor& on, line_range /*lines*/, const reduce_triples_line& job) {
            HWY_DYNAMIC_DISPATCH(reduce_triples)(on, job.s, job.temperature);
          },
          run_lines,
          run_lines,
          run_lines,
          [](const executor& on, line_range /*lines*/, const certify_triples_line& job) {
            HWY_DYNAMIC_DISPATCH(certify_triples)(on, job);
          }};
}

}  // namespace admit::detail
#endif
