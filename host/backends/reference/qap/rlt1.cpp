#include "kernels/qap/rlt1.hpp"
#include "runtime/run_clock.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace admit::detail {
namespace {

/// The soft minimum of `value(q)` over q < n, leaving out q = `skip`.
template <class Value>
float soft_minimum(int n, int skip, float temperature, Value value) {
  float least = infinity<float>;
  for (int q = 0; q < n; ++q) {
    if (q != skip) least = std::min(least, value(q));
  }
  float weight = 0;
  for (int q = 0; q < n; ++q) {
    if (q != skip) weight += std::exp2((least - value(q)) / temperature);
  }
  return least - temperature * std::log2(weight);
}

float pair_cost(const rlt1_state& s, int i, int j, int k, int l) {
  if (s.terms == 0) return s.pairs[i * s.cube_size() + s.tiled(k, l, j)];
  float sum = 0;
  for (int term = 0; term < s.terms; ++term) {
    const i64 first = term * s.square_size();
    sum += s.flows[first + s.plain(i, k)] * s.distances[first + s.tiled(l, j)];
  }
  return sum;
}

void reduce_block(const rlt1_state& s, float temperature, int i, int j, std::vector<float>& block) {
  const int n = s.n;
  const auto entry = [&](int k, int l) -> float& { return block[i64{k} * n + l]; };
  float raised = s.leaders[s.plain(i, j)];
  for (int k = 0; k < n; ++k) {
    if (k == i) continue;
    float& u = s.u[s.tiled(i, k, j)];
    for (int l = 0; l < n; ++l) {
      const float mirrored = s.mirror_u[s.plain(i, k, l)] + s.mirror_v[s.tiled(k, l, j)];
      entry(k, l) = (pair_cost(s, i, j, k, l) - u - s.v[s.tiled(i, l, j)] - mirrored) / 2;
    }
    const float step = soft_minimum(n, j, temperature, [&](int l) { return entry(k, l); });
    for (int l = 0; l < n; ++l) entry(k, l) -= step;
    u += step;
    raised += u;
  }
  const float longest_step = -temperature * std::log2(least_column_weight);
  for (int l = 0; l < n; ++l) {
    if (l == j) continue;
    const float step = soft_minimum(n, i, temperature, [&](int k) { return entry(k, l); });
    float& v = s.v[s.tiled(i, l, j)];
    v += std::min(step, longest_step);
    raised += v;
  }
  s.raised[s.plain(i, j)] = raised;
}

void reduce_blocks(const executor& /*on*/, const rlt1_state& s, float temperature, int first,
                   int last) {
  std::vector<float> block(i64{s.n} * s.n);
  for (int i = first; i < last; ++i) {
    throw_if_stopped();
    for (int j = 0; j < s.n; ++j) reduce_block(s, temperature, i, j, block);
  }
}

void reduce_leaders(const executor& /*on*/, const rlt1_state& s, float temperature, double* value) {
  for (int sweep = 0; sweep < leader_sweeps; ++sweep) {
    for (int i = 0; i < s.n; ++i) {
      s.alpha[i] = soft_minimum(s.n, -1, temperature,
                                [&](int j) { return s.raised[s.plain(i, j)] - s.beta[j]; });
    }
    for (int j = 0; j < s.n; ++j) {
      s.beta[j] = soft_minimum(s.n, -1, temperature,
                               [&](int i) { return s.raised[s.plain(i, j)] - s.alpha[i]; });
    }
  }
  *value = 0;
  for (int q = 0; q < s.n; ++q) *value += double{s.alpha[q]} + double{s.beta[q]};
}

void advance(const executor& /*on*/, const rlt1_state& s, float momentum) {
  for (int i = 0; i < s.n; ++i) {
    for (int j = 0; j < s.n; ++j) {
      const float rest = s.raised[s.plain(i, j)] - s.alpha[i] - s.beta[j];
      const float part = rest / static_cast<float>(s.n - 1);
      for (int q = 0; q < s.n; ++q) {
        const i64 at = s.tiled(i, q, j);
        if (q != i) s.u[at] = carry_on(s.u[at] - part, s.last_u[at], momentum);
        s.v[at] = carry_on(s.v[at], s.last_v[at], momentum);
        s.mirror_u[s.plain(q, i, j)] = s.u[at];
        s.mirror_v[s.tiled(i, j, q)] = s.v[at];
      }
    }
  }
}

void mask_columns(const executor& /*on*/, line_range /*lines*/, const mask_line& job) {
  const rlt1_state& s = job.state;
  for (int at = 0; at < s.n * s.depth * s.pitch; ++at) {
    const int l = at / s.pitch % s.depth;
    const i64 place = s.tiled(at / s.pitch / s.depth, l, at % s.pitch);
    if (l == at % s.pitch || l >= s.n) s.v[place] = s.last_v[place] = masked_dual;
  }
}

void round_to_fixed_point(const executor& /*on*/, line_range /*lines*/, const round_line& job) {
  const i64 n = job.state.n;
  const auto limit = static_cast<double>(job.duals.limit);
  const auto rounded = [&](float dual, double offset) {
    return std::isnan(dual) ? 0
                            : static_cast<i64>(std::clamp(dual * job.unit + offset, -limit, limit));
  };
  for (i64 at = 0; at < n * n * n; ++at) {
    const i64 i = at / n / n;
    const i64 j = at / n % n;
    const i64 q = at % n;
    const i64 place = job.state.tiled(i, q, j);
    job.duals.u[at] = q == i ? 0 : rounded(job.state.last_u[place], job.row_offsets[i * n + q]);
    job.duals.v[at] = q == j ? 0 : rounded(job.state.last_v[place], job.column_offsets[j * n + q]);
  }
}

}  // namespace

rlt1_kernels rlt1_kernels::reference() {
  return {1,
          false,
          detail::reduce_blocks,
          detail::reduce_leaders,
          detail::advance,
          mask_columns,
          round_to_fixed_point};
}

}  // namespace admit::detail
