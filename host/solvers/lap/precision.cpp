#include "solvers/lap/precision.hpp"

#include "admit/algebraic_lap.hpp"
#include "admit/error.hpp"
#include "base/access.hpp"
#include "model/line_rules.hpp"
#include "model/valuation.hpp"
#include "runtime/memory.hpp"
#include "solvers/lap/rules.hpp"

namespace admit::detail {
namespace {

/// Chosen costs, split into the costliest and the others.
template <class Wide>
struct tally {
  tally(const std::vector<Wide>& chosen, const cost_rules<Wide>& rules) {
    for (const Wide cost : chosen) max_cost = std::max(max_cost, std::min(cost, rules.replacement));
    for (const Wide cost : chosen) {
      if (cost >= max_cost) continue;
      ++others;
      sum += cost;
    }
  }

  Wide max_cost = 0;
  Wide sum = 0;
  i64 others = 0;
};

/// The lexicographic solver takes real costs digit by digit, and so without rounding. Free columns
/// stand in for the pairs that a partial matching lacks. The duals stay.
template <class Wide>
void solve_exactly(lap_problem<Wide>& problem, lap_result<Wide>& result) {
  const cost_rules<Wide>& rules = problem.source.rules;
  const int rows = problem.shape.rows;
  const int columns = problem.source.shape.columns;
  const i64 pairs = std::ssize(result.assignment) - std::ranges::count(result.assignment, -1);
  const i64 width = columns + (rules.priced() ? 0 : rows - pairs);
  require_host_memory(17.0 * rows * width, memory_limit_in_force(),
                      "the exact solve that costs of such mixed sizes call for");
  std::vector<Wide> costs(rows * width);
  std::vector<typename cost_source<Wide>::offer> offers;
  for (int i = 0; i < rows; ++i) {
    std::fill_n(costs.begin() + i * width, columns, infinity<Wide>);
    problem.source.offers(std::array{indexed<Wide>{0, i}}, offers);
    for (const auto& [row, j, cost] : offers) {
      if (cost < rules.limit) costs[i * width + j] = std::min(costs[i * width + j], cost);
    }
  }
  const run_clock* clock = stop_scope::current().clock;
  const algebraic_result exact =
      admit::solve(access::borrow(problem.source.host), objective_kind::lexicographic,
                   host_view(costs.data(), rows, width, 1),
                   {.control = clock != nullptr ? clock->phase(1) : run_control{}});
  if (exact.stopped != stop_reason::finished) throw work_stopped();
  if (exact.status != status::optimal) throw internal_error("the exact solve found no assignment");
  lap_solution<Wide> found{status::optimal, exact.assignment, std::vector<i32>(columns, -1),
                           std::vector<Wide>(rows), std::vector<Wide>(columns)};
  for (int i = 0; i < rows; ++i) {
    if (found.column_of[i] >= columns) found.column_of[i] = -1;
    if (found.column_of[i] >= 0) found.row_of[found.column_of[i]] = i;
  }
  found.chosen = problem.source.chosen(found.column_of);
  result.assignment = problem.result_of(found).assignment;
  result.solved_exactly = true;
}

/// The best of the largest matchings without big-M costs is the part of the optimum that matters.
/// The duals stay, since at the big-M costs' scale nothing changes.
template <class Wide>
void polish(lap_problem<Wide>& problem, lap_result<Wide>& result) {
  const cost_rules<Wide>& rules = problem.source.rules;
  const tally<Wide> before(problem.chosen_costs(result), rules);
  lap_solution<Wide> found =
      assign_most(*problem.source.reread(forbidding(rules, before.max_cost), false));
  for (int i = 0, j = 0; before.max_cost != rules.replacement && i < problem.shape.rows; ++i) {
    if (found.column_of[i] >= 0) continue;
    while (found.row_of[j] >= 0) ++j;
    found.row_of[found.column_of[i] = j] = i;
  }
  found.chosen = problem.source.chosen(found.column_of);
  const tally<Wide> after(found.chosen, rules);
  if (after.max_cost != before.max_cost || after.others != before.others || after.sum >= before.sum)
    return;
  result.assignment = problem.result_of(found).assignment;
}

/// Adds the objective up again without rounding, and returns the sum of its terms' sizes.
template <class Wide>
double add_up_exactly(const lap_problem<Wide>& problem, lap_result<Wide>& result) {
  const cost_rules<Wide>& rules = problem.source.rules;
  exact_sum<Wide> sum;
  double size = 0;
  i64 unmatched = i64{problem.shape.rows} + problem.shape.columns;
  for (const Wide cost : problem.chosen_costs(result)) {
    if (is_forbidden(cost)) continue;
    sum.add(cost);
    size += std::abs(cost);
    unmatched -= 2;
  }
  const Wide price = rules.priced() ? rules.replacement / 2 : 0;
  add_multiple(sum, price, unmatched);
  result.objective = rules.oriented(sum.nearest());
  return size + std::abs(static_cast<double>(price)) * static_cast<double>(unmatched);
}

}  // namespace

template <class Wide>
void restore_precision(lap_problem<Wide>& problem, lap_result<Wide>& result, bool with_big_m) {
  const double size = add_up_exactly(problem, result);
  if (duals_dwarf(result, gap_scale(size, result.objective))) {
    solve_exactly(problem, result);
  } else if (with_big_m && result.crowded_rows.empty()) {
    polish(problem, result);
  }
  add_up_exactly(problem, result);
}

template void restore_precision(lap_problem<i64>&, lap_result<i64>&, bool);
template void restore_precision(lap_problem<double>&, lap_result<double>&, bool);

}  // namespace admit::detail
