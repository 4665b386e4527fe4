/// The methods `spectral` and `auto`. spectral_proof.hpp has the algorithm.
#include "solvers/qap/bounds/spectral.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/dense/matrices.hpp"
#include "model/conclusion.hpp"
#include "runtime/openblas.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/heuristics/descent.hpp"
#include "solvers/qap/values.hpp"

namespace admit::detail {
namespace {

/// The most n × n arrays of 8-byte entries that are alive at once, with the costs.
constexpr double spectral_arrays = 18;
/// Up to this size level 1 always runs: it is quick, and may close the whole gap.
constexpr int always_level_1_size = 20;
/// Past it, level 1 closes less than the first share of Gilmore-Lawler's gap plus the second over
/// n. The convex quadratic step adds less than the third to the projection bound. Fitted on QAPLIB.
constexpr double level_1_reach = 0.15;
constexpr double level_1_reach_by_size = 9;
constexpr double convex_reach = 0.4;
/// Up to this size the projection bound is so cheap that it decides whether to take that step.
constexpr int greatest_trial_bound_size = 128;
/// Unless a limit is given, its rounds times n⁴ stay below this: half a minute's work.
constexpr double level_1_budget = 1e11;

memory_need spectral_memory(int n, bool dense) {
  return {(spectral_arrays * n * n + (dense ? std::pow(n, 4) : 0)) * sizeof(double)};
}

/// Each row's other entries, sorted.
template <class T>
std::vector<double> sorted_rows(const T* matrix, i64 n, double sign) {
  std::vector<double> rows(n * (n - 1));
  for (i64 i = 0; i < n; ++i) {
    const auto row = std::span(rows).subspan(i * (n - 1), n - 1);
    for (i64 k = 0; k < n - 1; ++k) row[k] = static_cast<double>(matrix[i * n + skipping(k, i)]);
    std::ranges::sort(row, {}, [&](double x) { return sign * x; });
  }
  return rows;
}

/// In floats, which needs O(n²) memory where its certificate needs O(n³).
double estimate_gilmore_lawler(const executor& host, const fixed_costs& costs) {
  const i64 n = costs.n();
  std::vector<double> blocks(n * n);
  const auto solve_blocks = [&](const auto& entries) {
    if constexpr (requires { entries.a; })
      multiply<double>(host, {n,
                              n,
                              n - 1,
                              {sorted_rows(entries.a, n, 1).data(), n - 1},
                              {sorted_rows(entries.b, n, -1).data(), n - 1, true},
                              blocks.data()});
  };
  std::visit(solve_blocks, costs.host());
  std::vector<i64> leaders = costs.leaders();
  for (i64 at = 0; at < n * n; ++at) leaders[at] += static_cast<i64>(blocks[at]);
  return static_cast<double>(
      solve_leader_matrix(host, std::move(leaders), costs.n(), engine::automatic).total);
}

/// The share of the gap between Gilmore-Lawler and its own assignment that the bound closes, or -∞
/// if that cannot be told. It improves the assignment.
double closed_share(const bound_run& run, std::optional<certified_bound>& bound) {
  double share = -infinity<double>;
  if (!bound || bound->assignment.empty() || std::holds_alternative<array_costs>(run.costs.host()))
    return share;
  run_until_stopped(run.clock, stop_when::overdue, [&] {
    descend(run.costs, bound->assignment);
    const double floor = estimate_gilmore_lawler(run.on.host(), run.costs);
    const double gap = static_cast<double>(value_of(run.costs, bound->assignment)) - floor;
    if (gap > 0) share = (static_cast<double>(total_of(bound->certificate)) - floor) / gap;
  });
  return share;
}

stop_reason ascend_level_1(bound_run& run) {
  const double affordable = level_1_budget / std::pow(run.costs.n(), 4);
  if (affordable < 1000 && !run.round_limit && !run.clock.control().time_limit) {
    run.round_limit = static_cast<i64>(affordable);
    const stop_reason reason = make_rlt1(run.on)->bound_root(run);
    return reason == stop_reason::round_limit ? stop_reason::finished : reason;
  }
  return make_rlt1(run.on)->bound_root(run);
}

class spectral final : public qap_bound {
 public:
  [[nodiscard]] memory_need memory(int n, bool dense) const override {
    return spectral_memory(n, dense);
  }
  [[nodiscard]] std::string obstacle(const qap_storage& problem) const override {
    return spectral_obstacle(problem);
  }
  [[nodiscard]] bool can_cut_off_terms() const override { return false; }

  stop_reason bound_root(bound_run& run) override {
    if (run.costs.n() <= 2) return run.ascend_from_gilmore_lawler({});
    if (!has_dense_kernels(run.on.host())) throw device_error(std::string(missing_openblas));
    std::optional<certified_bound> found = find_spectral_bound(run, run.round_limit);
    if (!found) return run.ascend_from_gilmore_lawler({});
    run.rounds = found->steps;
    const bool complete = !found->assignment.empty();
    run.record(std::move(found->certificate), std::move(found->assignment), run.clock.elapsed());
    if (!complete || run.clock.must_stop()) return run.clock.reason();
    return run.round_limit ? stop_reason::round_limit : stop_reason::finished;
  }
};

class automatic_bound final : public qap_bound {
 public:
  explicit automatic_bound(const executor& on) : on_(on) {}

  [[nodiscard]] memory_need memory(int n, bool dense) const override {
    return dense || n <= always_level_1_size ? make_rlt1(on_)->memory(n, dense)
                                             : spectral_memory(n, false);
  }
  stop_reason bound_root(bound_run& run) override { return bound_automatically(run); }

 private:
  const executor& on_;
};

}  // namespace

std::string spectral_obstacle(const qap_storage& problem) {
  if (problem.form == qap_form::lawler)
    return "the spectral bound needs two matrices, but this instance is in Lawler's form; use the "
           "method auto or sdp";
  if (!problem.symmetric[0] && !problem.symmetric[1] && problem.n > 2)
    return "the spectral bound needs a symmetric matrix, but neither A nor B is one; use the "
           "method auto or sdp";
  return {};
}

std::optional<certified_bound> find_spectral_bound(const bound_run& run, std::optional<i64> steps) {
  const qap_storage& problem = run.storage();
  if (problem.form == qap_form::lawler || problem.n <= 2) return std::nullopt;
  const spectral_job job{run.on.host(), problem, run.goal(), run.costs.scale_exponent()};
  std::optional<certified_bound> found;
  if (has_dense_kernels(job.host)) {
    within_memory([&] {
      run_until_stopped(run.clock, stop_when::overdue,
                        [&] { found = spectral_bound(job, steps, run.clock); });
    });
  }
  return found ? std::move(found) : norm_bound(job);
}

/// The spectral bound is recorded last, so that level 1 takes the course that it takes alone.
stop_reason bound_automatically(bound_run& run) {
  const int n = run.costs.n();
  const bool small = n <= always_level_1_size;
  const bool fits = run.has_room(
      make_rlt1(run.on)->memory(n, std::holds_alternative<array_costs>(run.costs.host())));
  stop_reason reason = stop_reason::finished;
  if (small) reason = ascend_level_1(run);
  if (small && (run.settled() || run.clock.must_stop())) return reason;
  std::optional<certified_bound> rival;
  if (!fits || spectral_obstacle(run.storage()).empty()) {
    if (n <= greatest_trial_bound_size) rival = find_spectral_bound(run, 0);
    const double share = closed_share(run, rival);
    if (!fits || !rival || (share > -convex_reach && !run.clock.must_stop()))
      rival = find_spectral_bound(run, {});
  }
  if (run.clock.must_stop()) reason = run.clock.reason();
  const bool affordable = fits && (n <= greatest_trial_bound_size || !run.clock.must_stop());
  if (!small && (!rival || (affordable &&
                            closed_share(run, rival) <= level_1_reach + level_1_reach_by_size / n)))
    reason = ascend_level_1(run);
  if (rival)
    run.record(std::move(rival->certificate), std::move(rival->assignment), run.clock.elapsed());
  return reason;
}

std::unique_ptr<qap_bound> make_spectral(const executor& /*on*/) {
  return std::make_unique<spectral>();
}
std::unique_ptr<qap_bound> make_automatic_bound(const executor& on) {
  return std::make_unique<automatic_bound>(on);
}

}  // namespace admit::detail
