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
  require_memory(
      on,
      bound->memory(problem.size(), fixed_costs::is_dense(access::storage_of(problem), magnitude)),
      options.control.memory_limit,
      message("a ", options.level == 2 ? "level-2 " : "", "bound for n = ", problem.size()));
}

qap_bound_result detail::bound_qap(const executor& on, const qap_problem& problem,
                                   const qap_bound_options& options, long double magnitude,
                                   std::vector<i64>* reduced_leaders) {
  const qap_storage& storage = access::storage_of(problem);
  run_clock clock(options.control);
  incumbent best(storage, storage.is_integer(), options.sense, nullptr);
  bound_run run(on, problem, options, clock, best, magnitude);
  const stop_reason reason = make_qap_bound(on, options.method, options.level)->bound_root(run);
  if (reduced_leaders != nullptr) *reduced_leaders = std::move(run.reduced_leaders);
  return run.finish(reason);
}

qap_bound_result lower_bound(const context& on, const qap_problem& problem,
                             const qap_bound_options& options) {
  const executor& where = access::executor_of(on);
  const qap_storage& storage = access::storage_of(problem);
  run_clock clock(options.control);
  incumbent best(storage, storage.is_integer(), options.sense, &clock);
  qap_bound_result result;
  do {
    require_boundable(where, problem, options, best.magnitude());
    result = {};
    bound_run run(where, problem, options, clock, best, best.magnitude());
    result = run.finish(make_qap_bound(where, options.method, options.level)->bound_root(run));
  } while (clock.take_restart() && !clock.overdue());
  require_consistent(result, options.sense,
                     result.objective ? storage.value_of(result.assignment) : std::nullopt, false);
  return result;
}

}  // namespace admit
