#include "apps/cli/qap_check.hpp"

#include <algorithm>
#include <cmath>

#include "apps/cli/checks.hpp"

namespace admit::cli {
namespace {

/// The reference gets this many entries times rounds: some seconds' work. A round of exact solves
/// counts as n / 2 smoothed ones.
constexpr double reference_budget = 1.2e9;

/// The reference's plain eigensolver is compared up to these sizes, and for so many rounds.
constexpr int greatest_spectral_comparison = 128;
constexpr int greatest_sdp_comparison = 14;
constexpr std::int64_t compared_rounds = 60;

bool is_exact(qap_method method) {
  return method == qap_method::glb || method == qap_method::hahn_grant;
}

/// Shortens a run that is too long for the reference, or that the clock shaped. Returns what the
/// comparison then covers, or "" if it is the run itself.
std::string plan_comparison(const qap_problem& problem, const qap_bound_result& result,
                            qap_bound_options& options) {
  options.checkpoint.clear();
  if (options.method == qap_method::automatic) options.method = result.method;
  if (options.method == qap_method::spectral || options.method == qap_method::sdp) {
    options.rounds = compared_rounds;
    return message(" on a run of ", compared_rounds, " rounds");
  }
  const bool clocked = options.control.time_limit || result.stopped == stop_reason::interrupted;
  options.control = {};
  if (options.method == qap_method::glb && result.stopped == stop_reason::finished) return {};
  const double n = std::max(problem.size(), 1);
  const double round =
      std::pow(n, options.level == 2 ? 6 : 4) * (options.method == qap_method::smooth ? 1 : n / 2);
  const double affordable = std::floor((reference_budget - std::pow(n, 5) / 4) / round);
  if (!clocked && static_cast<double>(result.rounds) <= affordable) return {};
  options.rounds = static_cast<std::int64_t>(std::clamp<double>(affordable, 0, result.rounds));
  if (*options.rounds > 0) return message(" on a run of ", *options.rounds, " rounds");
  options.method = qap_method::glb;
  options.level = 1;
  return " on the Gilmore-Lawler bound";
}

}  // namespace

check_outcome check_bound(const context& on, const qap_problem& problem, qap_bound_options options,
                          const qap_bound_result& result, const run_control& control) {
  const verdict proof = verify_result(problem, result, control);
  if (!proof.valid) return {false, "the certificate is not valid: " + proof.reason};
  if (on.backend() == backend::reference) return {true, "certificate verified"};

  if ((options.method == qap_method::sdp && problem.size() > greatest_sdp_comparison) ||
      (result.method == qap_method::spectral && problem.size() > greatest_spectral_comparison))
    return {true, "certificate verified; the instance is too large for the reference"};

  const std::string scope = plan_comparison(problem, result, options);
  options.control = control;
  qap_bound_result repeated;
  if (!scope.empty()) repeated = lower_bound(on, problem, options);
  const qap_bound_result& ours = scope.empty() ? result : repeated;
  const qap_bound_result reference = lower_bound(context::reference(), problem, options);
  const bool passed =
      !is_exact(options.method)
          ? smoothed_bounds_agree(ours.bound, reference.bound,
                                  (reference.objective ? reference : ours).objective)
          : ours.bound == reference.bound;
  std::string account =
      message("certificate verified; the reference ", passed ? "agrees" : "differs", scope);
  if (ours.bound != reference.bound) {
    account += message(": ", reference.bound.to_string(), " against ", ours.bound.to_string());
    if (!is_exact(options.method))
      account += message(", tolerance ", 100 * smoothing_tolerance, "%");
  }
  return {passed, account};
}

rival_search rival_of(const qap_problem& problem, sense goal) {
  return [&problem, goal](const context& on, const run_control& control) {
    return listed(solve(on, problem, {.sense = goal, .seed = 1, .control = control}).objective);
  };
}

check_outcome check_solution(const context& on, const qap_problem& problem,
                             const qap_solve_result& result, const run_control& control) {
  return check_search(on, verify_result(problem, result, control), result,
                      result.objective ? problem.tolerance(result.assignment) : 0, control,
                      rival_of(problem, result.certificate.sense));
}

}  // namespace admit::cli
