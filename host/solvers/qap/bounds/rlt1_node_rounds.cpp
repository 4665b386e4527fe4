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

void rlt1_node_rounds::begin(std::span<node_state* const> nodes, std::vector<double> units) {
  const int n = nodes[0]->costs.n;
  const auto count = static_cast<int>(nodes.size());
  nodes_.assign(nodes.begin(), nodes.end());
  units_ = std::move(units);
  rounds_ = 0;
  rlt1_state& s = state_ = {rlt1_layout::of(n, kernels_.lanes)};
  s.count = count;
  s.cost_stride = round_up(n * s.cube_size() + s.square_size(), line_floats);
  s.dual_stride = (kernels_.needs_scratch ? 7 : 6) * round_up(s.cube_size(), line_floats) +
                  round_up(s.square_size(), line_floats) + 2 * round_up(s.pitch, line_floats);
  if (costs_.size() < count * s.cost_stride) costs_ = {on_, count * s.cost_stride};
  if (duals_.size() < count * s.dual_stride) duals_ = {on_, count * s.dual_stride};
  if (values_.size() < i64{count} * history_) values_ = {on_, i64{count} * history_};
  s.pairs = costs_.data();
  s.leaders = s.pairs + n * s.cube_size();
  s = placed(duals_.data());
  on_.clear(duals_.data(), count * s.dual_stride * sizeof(float));
  on_.clear(values_.local(), values_.size() * sizeof(double));
  kernels_.mask(on_, {i64{count} * n, s.pitch}, {s});
  exact_.load(nodes_, units_, s, costs_.data());
}

void rlt1_node_rounds::narrow_to(std::span<const i32> members) {
  if (members.empty() || std::ssize(members) == state_.count) return;
  state_.count = static_cast<int>(members.size());
  on_.upload(with_room(on_, listed_, state_.count), members.data(), members.size_bytes());
  state_.listed = listed_.data();
}

void rlt1_node_rounds::run(float temperature, float momentum) {
  temperature_ = temperature * static_cast<float>(state_.n - 1);
  kernels_.reduce_blocks(on_, state_, temperature, 0, state_.n);
  kernels_.reduce_leaders(on_, state_, temperature_,
                          values_.local() + rounds_++ % history_ * state_.count);
  kernels_.advance(on_, state_, momentum);
}

std::span<const double> rlt1_node_rounds::values() {
  values_.download(i64{state_.count} * history_);
  return {values_.host(), static_cast<std::size_t>(state_.count) * history_};
}

void rlt1_node_rounds::certify(std::span<const i32> members) {
  std::vector<node_state*> some;
  for (const i32 member : members) some.push_back(nodes_[member]);
  exact_.certify(some, members, units_, state_, temperature_);
}

}  // namespace admit::detail
