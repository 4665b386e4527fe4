#include <cmath>

#include "admit/qap_bound.hpp"
#include "core/access.hpp"
#include "qap/bound_run.hpp"
#include "qap/smooth_rounds.hpp"

namespace admit {
namespace {

using namespace detail;

memory_need memory_for(const executor& on, const qap_problem& problem, qap_method method) {
  const int n = problem.size();
  const double certificate = 2 * std::pow(n, 3) * sizeof(i64);
  const double costs = std::pow(n, problem.form() == qap_form::lawler ? 4 : 2) * sizeof(i64);
  memory_need need{certificate + costs, exact_pass::memory(on, n) + (on.on_device() ? costs : 0)};
  if (method == qap_method::smooth) {
    const memory_need floats = smooth_rounds::memory(on, n, problem.form());
    need = {need.host + floats.host, need.local + floats.local};
  }
  return need;
}

}  // namespace

qap_bound_result lower_bound(const context& on, const qap_problem& problem,
                             const qap_bound_options& options) {
  const executor& where = access::executor_of(on);
  if (options.rounds.value_or(0) < 0) throw input_error("the number of rounds must be 0 or more");
  access::storage_of(problem).require_bounded(options.sense);
  require_memory(where, memory_for(where, problem, options.method), options.control.memory_limit,
                 message("a bound for n = ", problem.size()));

  bound_run run(where, problem, options);
  leader_optimum start = run.certify_without_symmetrizing();
  // Up to n = 2 a block has one entry, and Gilmore-Lawler is exact.
  if (options.method == qap_method::glb || problem.size() <= 2) {
    return run.finish(run.clock.interrupted() ? stop_reason::interrupted : stop_reason::finished);
  }
  return run.finish(options.method == qap_method::smooth ? ascend_smoothly(run)
                                                         : ascend_exactly(run, std::move(start)));
}

}  // namespace admit
