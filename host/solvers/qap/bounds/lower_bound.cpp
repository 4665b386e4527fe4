#include "solvers/qap/bounds/lower_bound.hpp"

#include <cmath>

#include "base/access.hpp"
#include "model/result_gate.hpp"
#include "solvers/qap/bounds/bound_run.hpp"
#include "solvers/qap/bounds/rlt1_rounds.hpp"
#include "solvers/qap/bounds/rlt2_rounds.hpp"

namespace admit {
namespace {

using namespace detail;

memory_need memory_for(const executor& on, const qap_problem& problem,
                       const qap_bound_options& options, long double magnitude) {
  const bool dense = fixed_costs::is_dense(access::storage_of(problem), magnitude);
  const int n = problem.size();
  const double certificate = 2 * std::pow(n, 3) * sizeof(i64);
  const double costs = std::pow(n, dense ? 4 : 2) * sizeof(i64);
  memory_need need{certificate + costs,
                   exact_pass::memory(on, n) + (on.traits().shares_host_memory ? 0 : costs)};
  if (options.level == 2) {
    const memory_need second = rlt2_rounds::memory(on, n);
    need = {need.host + second.host, need.local + second.local};
  }
  if (options.method == qap_method::smooth) {
    const memory_need floats = rlt1_rounds::memory(on, n, dense);
    need = {need.host + floats.host, need.local + floats.local};
  }
  return need;
}

stop_reason ascend(bound_run& run, const qap_bound_options& options) {
  leader_optimum start = run.certify_without_symmetrizing();
  // Up to n = 2 a block has one entry, and Gilmore-Lawler is exact.
  if (options.method == qap_method::glb || run.costs.n() <= 2)
    return run.pass.was_cut_short() ? run.clock.reason() : stop_reason::finished;
  std::optional<stop_reason> reason;
  try {
    run_until_stopped(run.clock, stop_when::overdue, [&] {
      reason = options.method == qap_method::hahn_grant
                   ? ascend_exactly(run, std::move(start))
                   : (options.level == 2 ? ascend_rlt2(run) : ascend_smoothly(run));
    });
  } catch (const std::bad_alloc&) {
    reason = stop_reason::memory_limit;
  } catch (const memory_error&) {
    reason = stop_reason::memory_limit;
  }
  return reason ? *reason : run.clock.reason();
}

}  // namespace

void detail::require_boundable(const executor& on, const qap_problem& problem,
                               const qap_bound_options& options, long double magnitude) {
  if (options.rounds.value_or(0) < 0) throw input_error("the number of rounds must be 0 or more");
  if (options.level != 1 && (options.level != 2 || options.method != qap_method::smooth))
    throw input_error("the level must be 1, or with the method smooth 2");
  access::storage_of(problem).require_bounded(options.sense);
  require_memory(
      on, memory_for(on, problem, options, magnitude), options.control.memory_limit,
      message("a ", options.level == 2 ? "level-2 " : "", "bound for n = ", problem.size()));
}

qap_bound_result detail::bound_qap(const executor& on, const qap_problem& problem,
                                   const qap_bound_options& options, long double magnitude,
                                   std::vector<i64>* reduced_leaders) {
  const qap_storage& storage = access::storage_of(problem);
  run_clock clock(options.control);
  incumbent best(storage, storage.is_integer(), options.sense, nullptr);
  bound_run run(on, problem, options, clock, best, magnitude);
  const stop_reason reason = ascend(run, options);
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
    result = run.finish(ascend(run, options));
  } while (clock.take_restart() && !clock.overdue());
  require_consistent(result, options.sense,
                     result.objective ? storage.value_of(result.assignment) : std::nullopt, false);
  return result;
}

}  // namespace admit
