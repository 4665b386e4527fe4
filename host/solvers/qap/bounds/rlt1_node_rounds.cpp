#include "solvers/qap/bounds/rlt1_node_rounds.hpp"

#include <algorithm>
#include <cmath>

namespace admit::detail {
namespace {

constexpr i64 line_floats = 16;

}  // namespace

int rlt1_node_rounds::capacity(int n) const {
  const i64 floats = 2 * n * rlt1_layout::of(n, kernels_.lanes).cube_size();
  return on_.traits().batch_jobs == 1
             ? 1
             : static_cast<int>(std::clamp<i64>(on_.traits().batch_entries / floats, 1, 1024));
}

rlt1_state rlt1_node_rounds::placed(float* duals) const {
  rlt1_state s = state_;
  const auto next = [&](i64 size) {
    return std::exchange(duals, duals + round_up(size, line_floats));
  };
  for (float** cube : {&s.u, &s.v, &s.last_u, &s.last_v, &s.mirror_u, &s.mirror_v})
    *cube = next(s.cube_size());
  s.scratch = next(kernels_.needs_scratch ? s.cube_size() : 0);
  s.raised = next(s.square_size());
  s.alpha = next(s.pitch);
  s.beta = next(s.pitch);
  return s;
}

void rlt1_node_rounds::begin(int n, int count) {
  rlt1_state& s = state_ = {rlt1_layout::of(n, kernels_.lanes)};
  s.count = count;
  s.cost_stride = round_up(n * s.cube_size() + s.square_size(), line_floats);
  s.dual_stride = (kernels_.needs_scratch ? 7 : 6) * round_up(s.cube_size(), line_floats) +
                  round_up(s.square_size(), line_floats) + 2 * round_up(s.pitch, line_floats);
  if (costs_.size() < count * s.cost_stride) costs_ = {on_, count * s.cost_stride};
  if (duals_.size() < count * s.dual_stride) duals_ = {on_, count * s.dual_stride};
  if (values_.size() != count) values_ = buffer<double>(on_, count);
  if (!on_.traits().shares_host_memory) std::fill_n(costs_.host(), count * s.cost_stride, 0.0F);
  s.pairs = costs_.local();
  s.leaders = s.pairs + n * s.cube_size();
  s = placed(duals_.local());
  on_.clear(duals_.local(), count * s.dual_stride * sizeof(float));
  values_.clear();
  kernels_.mask(on_, {i64{count} * n, s.pitch}, {s});
}

void rlt1_node_rounds::load(int member, const subproblem& node, double unit) {
  const rlt1_state& s = state_;
  const auto scale = static_cast<float>(1 / unit);
  float* out = costs_.host() + member * s.cost_stride;
  kernels_for<subproblem_kernels>(on_.host()).convert(node, scale, s, out);
  out += s.n * s.cube_size();
  std::fill_n(out, s.square_size(), 0.0F);
  for (int i = 0; i < s.n; ++i) {
    for (int j = 0; j < s.n; ++j)
      out[s.plain(i, j)] = static_cast<float>(node.leaders[i * s.n + j]) * scale;
  }
  if (member + 1 == s.count) costs_.upload(s.count * s.cost_stride);
}

void rlt1_node_rounds::run(float temperature, float momentum) {
  temperature_ = temperature * static_cast<float>(state_.n - 1);
  kernels_.reduce_blocks(on_, state_, temperature, 0, state_.n);
  kernels_.reduce_leaders(on_, state_, temperature_, values_.data());
  kernels_.advance(on_, state_, momentum);
}

void rlt1_node_rounds::fetch() {
  values_.download(host_values_);
  duals_.download(state_.count * state_.dual_stride);
}

void rlt1_node_rounds::propose(int member, const subproblem& node, double unit,
                               subproblem_duals& proof) const {
  const rlt1_state s = on_host(member);
  proof.reset(node);
  const auto scale = static_cast<float>(unit);
  // Any duals will do, so even NaN only has to become some number.
  const auto whole = [scale](float dual) {
    return static_cast<i32>(
        smaller<float>(subproblem::cap, larger<float>(-subproblem::cap, dual * scale)));
  };
  for (int i = 0; i < s.n; ++i) {
    for (int first = 0; first < s.n; first += s.lanes) {
      const i64 from = s.tiled(i, 0, first);
      for (i64 q = 0, count = std::min(s.lanes, s.pitch - first); q < s.n; ++q) {
        i32* u = &proof.u[node.at(0, i, q) + first];
        i32* v = &proof.v[node.at(0, i, q) + first];
        for (i64 j = 0; j < count; ++j) u[j] = whole(s.last_u[from + q * s.lanes + j]);
        for (i64 j = 0; j < count; ++j) v[j] = whole(s.last_v[from + q * s.lanes + j]);
      }
    }
  }
}

void rlt1_node_rounds::weights(int member, const subproblem& node, std::vector<float>& out) const {
  const rlt1_state s = on_host(member);
  out.resize(i64{node.n} * node.pitch);
  for (int i = 0; i < s.n; ++i) {
    for (int j = 0; j < s.n; ++j)
      out[i * node.pitch + j] = std::exp2(smaller(
          0.0F, larger(-30.0F, (s.alpha[i] + s.beta[j] - s.raised[s.plain(i, j)]) / temperature_)));
  }
}

}  // namespace admit::detail
