#include "solvers/partition/bottleneck.hpp"

#include <algorithm>
#include <numeric>

#include "base/access.hpp"
#include "model/result_gate.hpp"
#include "solvers/partition/root.hpp"

namespace admit::detail {
namespace {

/// The best first.
std::vector<number> distinct_costs(const partition_problem& problem, sense goal) {
  std::vector<number> costs;
  for (i64 cell = 0; cell < problem.size(); ++cell) {
    if (!partition_storage::of(problem).is_forbidden(cell)) costs.push_back(problem.cost(cell));
  }
  std::ranges::sort(costs, [&](const number& a, const number& b) { return is_better(a, b, goal); });
  costs.erase(std::unique(costs.begin(), costs.end()), costs.end());
  return costs;
}

}  // namespace

std::optional<std::vector<i64>> refuting_duals(const executor& on, const partition_problem& problem,
                                               const run_clock& clock) {
  partition_root root(partition_storage::of(problem), sense::minimize, 0);
  root.grid = 1;
  root.ascend(on, clock, std::nullopt, true);
  return root.list.bound() > 0 ? std::optional(root.class_duals()) : std::nullopt;
}

/// No solution has a bottleneck of a rank below `low`. The rank past the last stands for having
/// none at all.
partition_result solve_bottleneck(const executor& on, const partition_problem& problem,
                                  const partition_options& options, bool searches) {
  const partition_storage& storage = partition_storage::of(problem);
  if (const std::string obstacle = storage.bottleneck_obstacle(); !obstacle.empty())
    throw input_error(obstacle);
  if (options.rounds || !options.search.checkpoint.empty() || options.search.gap != 0)
    throw input_error(
        "the bottleneck of a list takes no limit on the rounds, no checkpoint and no gap");
  const run_clock clock(options.control);
  const std::vector<number> costs = distinct_costs(problem, options.sense);
  const auto level_at = [&](i64 rank) {
    return rank < std::ssize(costs) ? std::optional(costs[rank]) : std::nullopt;
  };
  const auto up_to = [&](i64 rank) {
    return partition_storage::without_costs(problem, level_at(rank + 1), options.sense);
  };
  partition_result result{.certificate = {options.sense, true, problem.fingerprint(), 0,
                                          std::vector<i64>(storage.rules.size())}};
  partition_certificate& proof = result.certificate;
  i64 low = 0;
  for (i64 high = std::ssize(costs); low < high && !clock.must_stop();) {
    const i64 middle = std::midpoint(low, high);
    std::optional<std::vector<i64>> duals = refuting_duals(on, up_to(middle), clock);
    (duals ? low : high) = middle + (duals ? 1 : 0);
    if (duals)
      std::tie(proof.duals, proof.refutes, proof.level) =
          std::tuple(std::move(*duals), true, level_at(low));
  }
  // The first try is the loosest, so that a run that is stopped has a solution. The second is the
  // tightest.
  for (i64 high = std::ssize(costs), turn = 0; low < high && (searches || turn == 0); ++turn) {
    const i64 middle = turn == 0 ? high - 1 : (turn == 1 ? low : std::midpoint(low, high));
    const partition_options asked{.seed = options.seed, .control = clock.phase(1)};
    partition_result found = searches ? solve(access::borrow(on), up_to(middle), asked)
                                      : lower_bound(access::borrow(on), up_to(middle), asked);
    result.nodes += found.nodes;
    result.rounds += found.rounds;
    if (found.objective) std::tie(proof.chosen, high) = std::pair(std::move(found.chosen), middle);
    if (found.status == status::infeasible && searches) low = middle + 1;
    if (found.objective || found.status == status::infeasible) continue;
    result.stopped = found.stopped;
    break;
  }
  const verification root = verify(problem, proof);
  if (!root.valid) throw internal_error("a result was withheld because " + root.reason);
  result.objective = root.objective;
  result.chosen = proof.chosen.value_or(std::vector<i64>());
  result.root_bound = root.bound;
  result.bound = level_at(low).value_or(root.bound);
  result.status = !level_at(low) && (searches || proof.refutes) ? status::infeasible
                  : !root.objective
                      ? status::bounded
                      : (*root.objective == result.bound ? status::optimal : status::feasible);
  result.seconds = clock.elapsed();
  require_consistent(result, options.sense,
                     root.objective ? std::optional(valuation{*root.objective}) : std::nullopt,
                     searches);
  return result;
}

}  // namespace admit::detail
