#include "solvers/qap/lower_bound.hpp"

#include <cmath>

#include "base/access.hpp"
#include "model/conclusion.hpp"
#include "model/result_gate.hpp"
#include "runtime/placement.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/bounds/spectral_proof.hpp"

namespace admit {
using namespace detail;

void detail::require_boundable(const executor& on, const qap_problem& problem,
                               const qap_bound_options& options, long double magnitude) {
  if (options.rounds.value_or(0) < 0) throw input_error("the number of rounds must be 0 or more");
  const auto bound = make_qap_bound(on, options.method, options.level);
  access::storage_of(problem).require_bounded(options.sense);
  if (const std::string obstacle = bound->obstacle(access::storage_of(problem)); !obstacle.empty())
    throw input_error(obstacle);
  if (!options.checkpoint.empty() && options.method != qap_method::sdp)
    throw input_error("of the bounds, only the method sdp takes a checkpoint");
  require_memory(
      on,
      bound->memory(problem.size(), fixed_costs::is_dense(access::storage_of(problem), magnitude)),
      options.control.memory_limit,
      message("a ", options.level == 2 ? "level-2 " : "", "bound for n = ", problem.size()));
}

bool detail::is_boundable(const executor& on, const qap_problem& problem,
                          const qap_bound_options& options, long double magnitude) {
  return within_memory([&] { require_boundable(on, problem, options, magnitude); });
}

std::optional<qap_bound_result> detail::bound_by_norms(const executor& on,
                                                       const qap_problem& problem, sense goal,
                                                       int scale_exponent) {
  std::optional<certified_bound> found =
      norm_bound({on.host(), access::storage_of(problem), goal, scale_exponent});
  if (!found) return std::nullopt;
  const verification proved = conclude(problem, found->certificate);
  return qap_bound_result{.status = proved.status,
                          .bound = proved.bound,
                          .certificate = std::move(found->certificate),
                          .method = qap_method::spectral};
}

root_bound detail::bound_qap(const executor& on, const qap_problem& given,
                             const qap_bound_options& options, long double magnitude,
                             std::vector<i32> start) {
  const qap_problem problem = dense_form(given);
  const qap_storage& storage = access::storage_of(problem);
  run_clock clock(options.control);
  incumbent best(storage, storage.is_integer(), options.sense, nullptr);
  bound_run run(on, problem, options, clock, best, magnitude);
  run.keeps_sdp_end = true;
  if (auto value = start.empty() ? std::nullopt : storage.value_of(start))
    best.offer(start, std::move(*value));
  const stop_reason reason = make_qap_bound(on, options.method, options.level)->bound_root(run);
  return {run.finish(reason), std::move(run.reduced_leaders), std::move(run.sdp_end)};
}

namespace {

/// Past this size, the eigenvectors take many minutes.
constexpr int greatest_automatic_spectral_size = 5000;

/// What `automatic` gives where the spectral bound is out of reach, or nothing where it is not.
std::optional<qap_bound_result> bound_cheaply(const executor& on, const qap_problem& problem,
                                              const qap_bound_options& options) {
  const qap_storage& storage = access::storage_of(problem);
  const run_clock clock(options.control);
  if (options.method != qap_method::automatic || options.level != 1 ||
      storage.form == qap_form::lawler ||

      storage.n <= greatest_automatic_spectral_size)
    return std::nullopt;
  storage.require_bounded(options.sense);
  auto result = bound_by_norms(on, problem, options.sense,
                               fixed_costs::scale_for(storage, storage.magnitude));
  if (result) result->seconds = clock.elapsed();
  return result;
}

}  // namespace

qap_bound_result lower_bound(const context& on, const qap_problem& given,
                             const qap_bound_options& options) {
  const executor& where =
      executor_for(on, job_size::qap_bound(given.size(), options.method, options.level));
  if (auto cheap = bound_cheaply(where, given, options))
    return ran_on(where.host(), std::move(*cheap));
  require_boundable(where, given, options, access::storage_of(given).magnitude);
  const qap_problem problem = dense_form(given);
  const qap_storage& storage = access::storage_of(problem);
  run_clock clock(options.control);
  const auto bound = make_qap_bound(where, options.method, options.level);
  incumbent best(storage, storage.is_integer(), options.sense,
                 bound->can_cut_off_terms() ? &clock : nullptr);
  qap_bound_result result;
  do {
    require_boundable(where, problem, options, best.magnitude());
    result = {};
    bound_run run(where, problem, options, clock, best, best.magnitude());
    result = run.finish(bound->bound_root(run));
  } while (clock.take_restart() && !clock.overdue());
  require_consistent(result, options.sense,
                     result.objective ? storage.value_of(result.assignment) : std::nullopt, false);
  const executor& ran = result.method == qap_method::spectral && options.method == result.method
                            ? where.host()
                            : where;
  return ran_on(ran, std::move(result));
}

}  // namespace admit
