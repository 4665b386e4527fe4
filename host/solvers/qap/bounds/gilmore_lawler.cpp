/// The Gilmore-Lawler bound (1962, 1963), which is the paper's steps 1-4, and the dual ascent of
/// Hahn and Grant (1998), which repeats them after redistributing the leaders. O(n⁵) time a round,
/// or O(n³) for the first on a product of matrices. Invariant: after each pass no reduced cost is
/// negative.
#include <array>
#include <tuple>
#include <utility>

#include "solvers/lap/engines.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/subproblem_batch.hpp"

namespace admit::detail {
namespace {

/// Without a round limit, Hahn and Grant's ascent ends after this many rounds, or once a window of
/// rounds has gained less than this part of the gap.
constexpr i64 most_rounds = 1000;
constexpr i64 window = 20;
constexpr double least_gain = 1e-5;

/// Solves each block on half of its pairs, from zero duals.
void solve_node_blocks(const executor& host, const subproblem& node, subproblem_duals& duals) {
  const int n = node.n;
  const int m = n - 1;
  std::vector<i64> blocks(i64{n} * m * m);
  std::vector<i64> rows(i64{n} * m);
  std::vector<i64> columns(rows.size());

  for (int i = 0; i < n; ++i) {
    auto next = blocks.begin();
    for (int line = 0; line < n * m; ++line) {
      for (int l = 0, j = line / m; l < m; ++l)
        *next++ = node.pairs[node.at(i, skipping(line % m, i), skipping(l, j)) + j] / 2;
    }
    solve_lap(host, engine::fused, square_batch(blocks.data(), n, m),
              {.rows = m, .columns = m, .row_duals = rows.data(), .column_duals = columns.data()});
    for (int line = 0; line < n * m; ++line) {
      const int j = line / m;
      duals.u[node.at(0, i, skipping(line % m, i)) + j] = static_cast<i32>(rows[line]);
      duals.v[node.at(0, i, skipping(line % m, j)) + j] = static_cast<i32>(columns[line]);
    }
  }
}

class gilmore_lawler : public qap_bound {
 public:
  explicit gilmore_lawler(const executor& on) : on_(on) {}

  /// Two matrices are sorted, and other blocks solved. A step is a round of Hahn and Grant's.
  [[nodiscard]] stage_cost cost(const qap_profile& problem) const override {
    const double solves = 40 * problem.power(4);
    return {.setup = problem.stores_all_pairs ? solves : 150 * problem.power(3),
            .step = solves,
            .speedup = static_cast<double>(on_.threads()),
            .bytes = bound_run::memory(on_, problem.n, problem.stores_all_pairs),
            .has_kernels = true};
  }

  stop_reason bound_root(bound_run& run) override { return run.ascend_from_gilmore_lawler({}); }

  void bound_nodes(std::span<bounded_node> nodes, node_effort /*effort*/,
                   search_watch& /*watch*/) override {
    const executor& host = on_.host().for_one_thread();
    for (bounded_node& node : nodes) {
      const auto& [costs, proof, weights, bound] =
          std::tie(node.costs, node.proof, node.weights, node.bound);
      proof.resize(host, costs);
      proof.storage.clear();
      solve_node_blocks(host, costs, proof);
      subproblem_batch(host).solve_leaders(std::array<node_state*, 1>{&node});
      bound = std::max(bound, costs.fixed_point(proof.total));
      weights.assign(i64{costs.n} * costs.pitch, 1.0F / static_cast<float>(costs.n));
    }
  }

 private:
  const executor& on_;
};

class hahn_grant final : public gilmore_lawler {
 public:
  using gilmore_lawler::gilmore_lawler;

  stop_reason bound_root(bound_run& run) override {
    return run.ascend_from_gilmore_lawler([&](leader_optimum optimum) {
      for (i128 before_window = optimum.total;;) {
        if (const auto reason = run.must_stop()) return *reason;
        run.pass().redistribute(optimum);
        ++run.rounds;
        optimum = run.certify(effort::full);
        if (run.round_limit || run.rounds % window != 0) continue;
        const auto gain =
            static_cast<double>(optimum.total - std::exchange(before_window, optimum.total));
        if (run.rounds >= most_rounds || gain <= least_gain * run.gap())
          return stop_reason::finished;
      }
    });
  }
};

}  // namespace

std::unique_ptr<qap_bound> make_gilmore_lawler(const executor& on) {
  return std::make_unique<gilmore_lawler>(on);
}
std::unique_ptr<qap_bound> make_hahn_grant(const executor& on) {
  return std::make_unique<hahn_grant>(on);
}

}  // namespace admit::detail
