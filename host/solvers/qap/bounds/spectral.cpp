/// The method `spectral`. spectral_proof.hpp has the algorithm.
#include "solvers/qap/bounds/spectral.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/dense/matrices.hpp"
#include "runtime/openblas.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"

namespace admit::detail {
namespace {

/// The most n × n arrays of 8-byte entries that are alive at once, with the costs.
constexpr double spectral_arrays = 18;

class spectral final : public qap_bound {
 public:
  [[nodiscard]] stage_cost cost(const qap_profile& problem) const override {
    const double entries =
        spectral_arrays * problem.power(2) + (problem.stores_all_pairs ? problem.power(4) : 0);
    return {.setup = 6 * problem.power(3),
            .step = 1.0,
            .bytes = {entries * sizeof(double)},
            .has_products = true};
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
  const leader_job job{run.on.host(), problem, run.goal(), run.costs.scale_exponent()};
  std::optional<certified_bound> found;
  if (has_dense_kernels(job.host)) {
    within_memory([&] {
      run_until_stopped(run.clock, stop_when::overdue,
                        [&] { found = spectral_bound(job, steps, run.clock); });
    });
  }
  return found ? std::move(found) : norm_bound(job);
}

std::unique_ptr<qap_bound> make_spectral(const executor& /*on*/) {
  return std::make_unique<spectral>();
}

}  // namespace admit::detail
