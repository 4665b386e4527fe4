#include "qap/lower_bound.hpp"

#include <cmath>

#include "core/access.hpp"
#include "qap/bound_run.hpp"
#include "qap/level_two.hpp"
#include "qap/smooth_rounds.hpp"

namespace admit {
namespace {

using namespace detail;

memory_need memory_for(const executor& on, const qap_problem& problem,
                       const qap_bound_options& options) {
  const int n = problem.size();
  const double certificate = 2 * std::pow(n, 3) * sizeof(i64);
  const double costs = std::pow(n, problem.form() == qap_form::lawler ? 4 : 2) * sizeof(i64);
  memory_need need{certificate + costs, exact_pass::memory(on, n) + (on.on_device() ? costs : 0)};
  if (options.level == 2) {
    const memory_need second = level_two_rounds::memory(on, n);
    need = {need.host + second.host, need.local + second.local};
  }
  if (options.method == qap_method::smooth) {
    const memory_need floats = smooth_rounds::memory(on, n, problem.form());
    need = {need.host + floats.host, need.local + floats.local};
  }
  return need;
}

stop_reason ascend(bound_run& run, const qap_bound_options& options) {
  leader_optimum start = run.certify_without_symmetrizing();
  // Up to n = 2 a block has one entry, and Gilmore-Lawler is exact.
  if (options.method == qap_method::glb || run.costs.n() <= 2)
    return run.clock.interrupted() ? stop_reason::interrupted : stop_reason::finished;
  if (options.method == qap_method::hahn_grant) return ascend_exactly(run, std::move(start));
  return options.level == 2 ? ascend_at_level_two(run) : ascend_smoothly(run);
}

}  // namespace

void detail::require_boundable(const executor& on, const qap_problem& problem,
                               const qap_bound_options& options) {
  if (options.rounds.value_or(0) < 0) throw input_error("the number of rounds must be 0 or more");
  if (options.level != 1 && (options.level != 2 || options.method != qap_method::smooth))
    throw input_error("the level must be 1, or with the method smooth 2");
  access::storage_of(problem).require_bounded(options.sense);
  require_memory(
      on, memory_for(on, problem, options), options.control.memory_limit,
      message("a ", options.level == 2 ? "level-2 " : "", "bound for n = ", problem.size()));
}

qap_bound_result detail::bound_qap(const executor& on, const qap_problem& problem,
                                   const qap_bound_options& options, std::vector<i64>* rests) {
  bound_run run(on, problem, options);
  const stop_reason reason = ascend(run, options);
  if (rests != nullptr) *rests = std::move(run.rests);
  return run.finish(reason);
}

qap_bound_result lower_bound(const context& on, const qap_problem& problem,
                             const qap_bound_options& options) {
  const executor& where = access::executor_of(on);
  require_boundable(where, problem, options);
  return bound_qap(where, problem, options);
}

}  // namespace admit
