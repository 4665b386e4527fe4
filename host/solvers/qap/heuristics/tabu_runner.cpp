#include "solvers/qap/heuristics/tabu_runner.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/qap/tabu.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

/// In the caller's units, if the costs are integers.
struct plain_costs {
  int terms = 0;
  std::vector<double> flows{};
  std::vector<double> distances{};
  std::vector<double> pairs{};
  std::vector<double> leaders{};
  double max_cost = 0;  ///< No facility's allowed pairs cost more together, in size.
};

/// With one symmetric matrix, the two products of a pair are one.
template <class T>
void load(const product_costs<T>& costs, i64 pitch, double scale, i64 /*forbidden*/,
          plain_costs& out) {
  const i64 n = costs.n;
  bool flows_agree = true;
  for (i64 at = 0; at < n * n; ++at)
    flows_agree = flows_agree && costs.a[at] == costs.a[at % n * n + at / n];
  const bool distances_agree = std::equal(costs.b, costs.b + n * n, costs.b_transposed);
  out.terms = flows_agree || distances_agree ? 1 : 2;
  out.flows.resize(out.terms * n * pitch);
  out.distances.resize(out.flows.size());
  double farthest = 0;
  for (i64 k = 0; k < n; ++k) {
    double flow = 0;
    for (i64 i = 0; i < n; ++i) {
      const std::array a{static_cast<double>(costs.a[i * n + k]),
                         static_cast<double>(costs.a[k * n + i])};
      const std::array b{static_cast<double>(costs.b[i * n + k]) * scale,
                         static_cast<double>(costs.b[k * n + i]) * scale};
      for (i64 term = 0; i != k && term < out.terms; ++term) {
        flow += std::abs(out.flows[(term * n + k) * pitch + i] =
                             a[term] + (!flows_agree && distances_agree ? a[1] : 0));
        farthest = std::max(farthest, std::abs(out.distances[(term * n + k) * pitch + i] =
                                                   b[term] + (flows_agree ? b[1] : 0)));
      }
    }
    out.max_cost = std::max(out.max_cost, flow);
  }
  out.max_cost *= farthest;
}

void load(const array_costs& costs, i64 /*pitch*/, double scale, i64 forbidden, plain_costs& out) {
  const i64 n = costs.n;
  out.pairs.resize(n * n * n * n);
  for (i64 line = 0; line < n * n * n; ++line) {
    if (line % 1024 == 0) throw_if_stopped();
    const auto source = costs.line_at(line / n / n, line / n % n, line % n);
    for (int l = 0; line / n / n != line % n && l < n; ++l) {
      if (l == line / n % n) continue;
      const bool allowed = std::max(source.entry(l), source.complement(l)) < forbidden;
      const double cost = out.pairs[line * n + l] =
          allowed ? static_cast<double>(source.entry(l) + source.complement(l)) * scale
                  : infinity<double>;
      if (allowed) out.max_cost = std::max(out.max_cost, std::abs(cost) * n);
    }
  }
}

template <class Real>
tabu_runner runner_of(const executor& on, int n, int pitch, const plain_costs& costs,
                      double penalty) {
  const auto arrays = std::make_shared<std::vector<buffer<Real>>>();
  const auto keep = [&](const std::vector<double>& values) {
    std::vector<Real> source(values.size());
    std::ranges::transform(values, source.begin(), [&](double value) {
      return static_cast<Real>(value < infinity<double> ? value : penalty);
    });
    return arrays->emplace_back(on, source).data();
  };
  const tabu_costs<Real> local{n,
                               pitch,
                               costs.terms,
                               keep(costs.flows),
                               keep(costs.distances),
                               keep(costs.pairs),
                               keep(costs.leaders)};
  return [&on, arrays, local](std::vector<i32>& permutations, const tabu_plan& plan) {
    const buffer<i32> source(on, permutations);
    kernels_for<tabu_kernels<Real>>(on).search(
        on, {local, source.size() / local.n, plan.moves, plan.shortest_tenure, plan.tenure_range,
             plan.seed, source.data()});
    source.download(permutations);
  };
}

}  // namespace

tabu_runner make_tabu_runner(const executor& on, const fixed_costs& costs) {
  const int n = costs.n();
  const auto pitch = static_cast<int>(round_up(n, 16));
  const double scale = costs.is_whole() ? std::ldexp(1, -costs.scale_exponent()) : 1;
  plain_costs plain;
  std::visit([&](const auto& entries) { load(entries, pitch, scale, costs.limit(), plain); },
             costs.host());
  plain.leaders.resize(i64{n} * pitch);
  double dearest_leader = 0;
  bool forbids = std::ranges::count(plain.pairs, infinity<double>) > 0;
  for (i64 at = 0; at < i64{n} * n; ++at) {
    const bool allowed = costs.leaders()[at] < costs.limit();
    const double cost = plain.leaders[at / n * pitch + at % n] =
        allowed ? static_cast<double>(costs.leaders()[at]) * scale : infinity<double>;
    dearest_leader = std::max(dearest_leader, allowed ? std::abs(cost) : 0);
    forbids = forbids || !allowed;
  }
  const double max_cost = plain.max_cost + dearest_leader;
  const double penalty = 4.0 * n * max_cost + 1;
  const bool fits = costs.is_whole() && !forbids && 6 * max_cost < 0x1p24;
  return fits ? runner_of<float>(on, n, pitch, plain, penalty)
              : runner_of<double>(on, n, pitch, plain, penalty);
}

}  // namespace admit::detail
