#include "solvers/qap/lower_bound.hpp"

#include <cmath>

#include "base/access.hpp"
#include "model/result_gate.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"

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

root_bound detail::bound_qap(const executor& on, const qap_problem& problem,
                             const qap_bound_options& options, long double magnitude,
                             std::vector<i32> start) {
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

qap_bound_result lower_bound(const context& on, const qap_problem& problem,
                             const qap_bound_options& options) {
  const executor& where = access::executor_of(on);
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
  return result;
}

}  // namespace admit
