#include "solvers/qap/bounds/rlt2_rounds.hpp"

#include <algorithm>
#include <array>
#include "runtime/run_clock.hpp"
#include "solvers/ascent/cooling.hpp"

namespace admit::detail {
namespace {

/// 1.0F is this many times the gap over n², which makes it about as large as at RLT1.
constexpr double gaps_per_unit = 4;
}  // namespace

rlt2_rounds::rlt2_rounds(const executor& on, const subproblem& node, i64 gap, int history)
    : unit(gaps_per_unit *
           static_cast<double>(std::clamp(gap, subproblem::least_gap, subproblem::greatest_gap)) /
           (node.n * node.n)),
      on_(on),
      first_(on, history),
      state_(rlt2_state::of(node.n)) {
  node_.copy(on.host(), node);
  raised_.costs.copy(on, node);
  rlt2_state& s = state_;
  const auto zeroed = [&](i64 size) {
    buffer<float>& array = arrays_.emplace_back(
        on, size + subproblem::lanes);  // A vector may reach past the last row.
    array.clear();
    return array.data();
  };
  for (float** array : {&s.u, &s.v, &s.last_u, &s.last_v}) *array = zeroed(s.at_pair(s.lines(), 0));
  for (float** array : {&s.mirror_u, &s.mirror_v, &s.turned_v})
    *array = zeroed(s.mirrored(s.n, 0, 0, 0));
  s.scratch = zeroed(kernels_.needs_scratch ? s.at_pair(s.lines(), 0) : 0);
  s.parts = zeroed(s.lines() * s.pitch);
  std::vector<float> costs(s.lines() * s.pitch);
  for (i64 line = 0; line < s.lines(); ++line) {
    const auto [i, j, k] = s.locate(line);
    for (int l = 0; l < s.n; ++l)
      costs[line * s.pitch + l] = static_cast<float>(node_.pairs[node.at(k, i, j) + l] / unit);
  }
  s.costs = arrays_.emplace_back(on, costs).data();
  kernels_.mask(on, {s.lines(), i64{s.n} * s.pitch}, {s});
  first_.begin(std::array{&raised_}, {unit});
}

memory_need rlt2_rounds::memory(const executor& on, int n) {
  const double array = std::pow(n, 4) * rlt2_state::of(n).pitch * sizeof(float);
  return {array + 8 * std::pow(n, 5),
          array * (kernels_for<rlt2_kernels>(on).needs_scratch ? 6.7 : 6.2)};
}

void rlt2_rounds::run(float temperature) {
  const rlt2_state& s = state_;
  const i64 square = i64{s.n} * s.n;
  // A pair stands for n - 2 entries, and its own entries are halves.
  const float block_temperature = 2 * temperature / static_cast<float>(s.n - 2);
  const float momentum = momentum_after(age_++);
  kernels_.reduce(on_, {s.lines(), square * s.n}, {s, block_temperature});
  kernels_.raise_pairs(on_, {s.lines(), square}, {s, first_.state(), first_.pairs()});
  first_.run(temperature, momentum);
  kernels_.advance(on_, {s.lines(), square}, {s, first_.state(), momentum});
  kernels_.mirror(on_, {square * s.n, 3 * square}, {s});
}

std::optional<rlt2_duals> rlt2_rounds::certify() {
  const rlt2_state& s = state_;
  rlt2_duals proof{};
  const buffer<i32> u(on_, s.at_pair(s.lines(), 0));
  const buffer<i32> v(on_, u.size());
  u.clear();
  v.clear();
  const certify_triples_line job{s, static_cast<float>(unit), u.data(), v.data()};
  kernels_.certify(on_, {s.lines(), i64{s.n} * s.n * s.n}, job);
  u.download(proof.pair_u);
  v.download(proof.pair_v);

  subproblem raised;
  raised.copy(on_.host(), node_);
  for (i64 line = 0; line < s.lines(); ++line) {
    if (line % 256 == 0) throw_if_stopped();
    const auto [i, j, k] = s.locate(line);
    for (int l = 0; l < s.n; ++l) {
      i64 cost = node_.pairs[node_.at(k, i, j) + l];
      for (int p = 0; p < s.n; ++p)
        cost += i64{proof.pair_u[s.at_pair(line, p) + l]} + proof.pair_v[s.at_pair(line, p) + l];
      if (cost < -8 * subproblem::cap) return std::nullopt;
      raised.pairs[raised.at(k, i, j) + l] = raised.pairs[raised.at(i, k, l) + j] =
          static_cast<i32>(std::min<i64>(cost, subproblem::cap));
    }
  }
  raised_.costs.copy(on_, raised);
  first_.certify(std::array{0});
  for (const auto& [to, from] :
       {std::pair(&proof.u, raised_.proof.u), {&proof.v, raised_.proof.v}}) {
    to->resize(raised.at(0, s.n, 0));
    on_.download(to->data(), from, to->size() * sizeof(i32));
  }
  proof.leaders = raised_.proof.leaders;
  proof.total = raised_.proof.total;
  return proof;
}

qap_certificate composed(qap_certificate duals, const subproblem& root, const rlt2_duals& proof) {
  const i64 n = root.n;
  const i64 unit = i64{1} << root.shift;
  for (i64 block = 0; block < n * n; ++block) {
    for (i64 q = 0; q < n; ++q) {
      duals.block_rows[block * n + q] += unit * proof.u[root.at(0, block / n, q) + block % n];
      duals.block_columns[block * n + q] += unit * proof.v[root.at(0, block / n, q) + block % n];
    }
  }
  for (i64 i = 0; i < n; ++i) {
    duals.leader_rows[i] += unit * proof.leaders.alpha[i];
    duals.leader_columns[i] += unit * proof.leaders.beta[i];
  }
  const rlt2_state layout = rlt2_state::of(root.n);
  duals.pair_rows.resize(layout.lines() * n * n);
  duals.pair_columns.resize(duals.pair_rows.size());
  for (i64 pair = 0; pair < layout.lines() * n; ++pair) {
    if (pair % 4096 == 0) throw_if_stopped();
    for (i64 p = 0; p < n; ++p) {
      duals.pair_rows[pair * n + p] = unit * proof.pair_u[layout.at_pair(pair / n, p) + pair % n];
      duals.pair_columns[pair * n + p] =
          unit * proof.pair_v[layout.at_pair(pair / n, p) + pair % n];
    }
  }
  return duals;
}

}  // namespace admit::detail
