#include "solvers/lap/fallback.hpp"

#include <algorithm>
#include <cmath>

#include "admit/algebraic_lap.hpp"
#include "admit/error.hpp"
#include "base/access.hpp"
#include "base/message.hpp"
#include "runtime/memory.hpp"
#include "solvers/lap/gate.hpp"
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

}  // namespace

/// Nothing if the start is of no use.
template <class Wide>
std::optional<lap_progress<Wide>> fallback_solver<Wide>::oriented(const lap_start& start) const {
  const std::vector<double>& duals = shape_.is_transposed ? start.row_duals : start.column_duals;
  if (duals.empty() || std::ssize(duals) != source_.shape.columns) return std::nullopt;
  const double sign = source_.rules.negate ? -1 : 1;
  const double top = sign * std::ranges::max(duals, {}, [&](double dual) { return sign * dual; });
  lap_progress<Wide> found(std::vector<i32>(shape_.columns, -1), {});
  for (const double dual : duals) {
    if (!(top - sign * dual < static_cast<double>(source_.rules.limit))) return std::nullopt;
    found.v.push_back(static_cast<Wide>(sign * dual - top));
  }
  for (int at = 0; at < std::ssize(start.assignment); ++at) {
    const auto [i, j] = shape_.is_transposed ? std::pair(start.assignment[at], at)
                                             : std::pair(at, start.assignment[at]);
    if (std::min(i, j) >= 0 && i < shape_.rows && j < shape_.columns) found.column_of[i] = j;
  }
  return found;
}

template <class Wide>
lap_result<Wide> fallback_solver<Wide>::solve(const lap_start& start) {
  const std::optional<lap_progress<Wide>> earlier = oriented(start);
  lap_solution<Wide> found = earlier ? assign_all_from(source_, *earlier) : assign_all(source_);
  if (found.outcome == status::invalid) {
    invalid_entry_ = found.invalid_entry;
    found = without_big_m().value_or(found);
  }
  if (found.outcome == status::infeasible && allow_partial_) found = assign_most(source_);
  bool with_big_m = false;
  lap_result<Wide> result = result_of(found, &with_big_m);
  if (result.status == status::optimal) refine(result, with_big_m);
  return result;
}

template <class Wide>
void fallback_solver<Wide>::refine(lap_result<Wide>& result, bool with_big_m) const {
  if (duals_dwarf(result, std::abs(result.objective))) {
    const double price = source_.rules.priced() ? std::abs(source_.rules.replacement) / 2 : 0;
    double size = price * (shape_.columns - shape_.rows);
    for (const Wide cost : chosen_costs(result))
      size += is_forbidden(cost) ? 2 * price : std::abs(cost);
    if (duals_dwarf(result, size)) return solve_exactly(result);
  }
  if (with_big_m && result.crowded_rows.empty()) polish(result);
}

template <class Wide>
lap_result<Wide> fallback_solver<Wide>::salvage(lap_progress<Wide> reached, stop_reason reason) {
  lap_solution<Wide> found = complete_greedily(source_, std::move(reached));
  if (found.outcome == status::invalid && !source_.rules.priced()) {
    invalid_entry_ = found.invalid_entry;
    // Big-M costs past the limit are no error, but the duals that leave them out prove nothing.
    const Wide limit = cost_limit<Wide>(shape_.rows, true);
    if (complete_greedily(*source_.reread(forbidding(source_.rules, limit), false), {}).outcome !=
        status::invalid)
      found = {status::unknown};
  }
  if (found.outcome == status::invalid) invalid_entry_ = found.invalid_entry;
  if (found.outcome == status::bounded && allow_partial_) found = {status::unknown};
  lap_result<Wide> result = result_of(found);
  result.stopped = reason;
  return result;
}

template <class Wide>
std::vector<Wide> fallback_solver<Wide>::chosen_costs(const lap_result<Wide>& result) const {
  std::vector<i32> column_of(shape_.rows, -1);
  for (int at = 0; at < std::ssize(result.assignment); ++at) {
    const int partner = result.assignment[at];
    if (partner >= 0)
      column_of[shape_.is_transposed ? partner : at] = shape_.is_transposed ? at : partner;
  }
  return source_.chosen(column_of);
}

template <class Wide>
void fallback_solver<Wide>::require_answer(const lap_result<Wide>& result) const {
  if (result.status == status::invalid) refuse();
  const std::vector<Wide> costs = chosen_costs(result);
  require_consistent<Wide>(result, source_.rules,
                           [&](int i, int j) { return costs[shape_.is_transposed ? j : i]; });
}

/// The lexicographic solver takes real costs digit by digit, and so without rounding. Free columns
/// stand in for the pairs that a partial matching lacks. The duals stay.
template <class Wide>
void fallback_solver<Wide>::solve_exactly(lap_result<Wide>& result) const {
  const cost_rules<Wide>& rules = source_.rules;
  const int rows = shape_.rows;
  const int columns = source_.shape.columns;
  const i64 pairs = std::ssize(result.assignment) - std::ranges::count(result.assignment, -1);
  const i64 width = columns + (rules.priced() ? 0 : rows - pairs);
  require_host_memory(17.0 * rows * width, memory_limit_in_force(),
                      "the exact solve that costs of such mixed sizes call for");
  std::vector<Wide> costs(rows * width);
  std::vector<typename cost_source<Wide>::offer> offers;
  for (int i = 0; i < rows; ++i) {
    std::fill_n(costs.begin() + i * width, columns, infinity<Wide>);
    source_.offers(std::array{indexed<Wide>{0, i}}, offers);
    for (const auto& [row, j, cost] : offers) {
      if (cost < rules.limit) costs[i * width + j] = std::min(costs[i * width + j], cost);
    }
  }
  const run_clock* clock = stop_scope::current().clock;
  const algebraic_result exact =
      admit::solve(access::borrow(source_.host), objective_kind::lexicographic,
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
  found.chosen = source_.chosen(found.column_of);
  lap_result<Wide> better = result_of(found);
  result.assignment = std::move(better.assignment);
  result.objective = better.objective;
  result.solved_exactly = true;
}

/// A big-M cost past the limit, such as the type's greatest value, does no harm if the duals of the
/// problem without it stay below it.
template <class Wide>
std::optional<lap_solution<Wide>> fallback_solver<Wide>::without_big_m() const {
  if (source_.rules.priced()) return std::nullopt;
  cost_rules<Wide> rules = source_.rules;
  rules.limit = cost_limit<Wide>(shape_.rows, true);
  lap_solution<Wide> found = assign_all(*source_.reread(forbidding(rules, rules.limit), false));
  if (found.outcome != status::optimal || std::ranges::max(found.u) > rules.limit)
    return std::nullopt;
  return found;
}

/// The best of the largest matchings without big-M costs is the part of the optimum that matters.
/// The duals stay, since at the big-M costs' scale nothing changes.
template <class Wide>
void fallback_solver<Wide>::polish(lap_result<Wide>& result) const {
  const cost_rules<Wide>& rules = source_.rules;
  const tally<Wide> before(chosen_costs(result), rules);
  lap_solution<Wide> found =
      assign_most(*source_.reread(forbidding(rules, before.max_cost), false));
  for (int i = 0, j = 0; before.max_cost != rules.replacement && i < shape_.rows; ++i) {
    if (found.column_of[i] >= 0) continue;
    while (found.row_of[j] >= 0) ++j;
    found.row_of[found.column_of[i] = j] = i;
  }
  found.chosen = source_.chosen(found.column_of);
  const tally<Wide> after(found.chosen, rules);
  if (after.max_cost != before.max_cost || after.others != before.others || after.sum >= before.sum)
    return;
  lap_result<Wide> better = result_of(found);
  result.assignment = std::move(better.assignment);
  result.objective = better.objective;
}

template <class Wide>
lap_result<Wide> fallback_solver<Wide>::result_of(const lap_solution<Wide>& found,
                                                  bool* with_big_m) const {
  const int rows = shape_.is_transposed ? shape_.columns : shape_.rows;
  const int columns = shape_.is_transposed ? shape_.rows : shape_.columns;
  lap_result<Wide> result{found.outcome, 0, std::vector<i32>(rows), std::vector<Wide>(rows),
                          std::vector<Wide>(columns)};
  found.write(shape_, source_.rules,
              {rows, columns, nullptr, &result.objective, result.assignment.data(),
               result.row_duals.data(), result.column_duals.data(), with_big_m});
  if (found.hall_rows.empty()) return result;
  // Where columns are crowded, so are all the rows that they cannot have.
  std::vector<bool> listed(rows);
  for (const int i : shape_.is_transposed ? found.hall_columns : found.hall_rows) listed[i] = true;
  for (int i = 0; i < rows; ++i) {
    if (listed[i] != shape_.is_transposed) result.crowded_rows.push_back(i);
  }
  return result;
}

template <class Wide>
void fallback_solver<Wide>::refuse() const {
  const auto [i, j] = invalid_entry_;
  std::vector<i32> column_of(shape_.rows, -1);
  column_of[i] = j;
  const Wide cost = source_.rules.oriented(source_.chosen(column_of)[i]);
  const std::string entry =
      "entry " + tuple_text(shape_.is_transposed ? std::array{j, i} : std::array{i, j});
  if (std::isnan(cost)) throw input_error(entry + " is NaN");
  if (cost == infinity<Wide> || cost == -infinity<Wide>) {
    if (!std::is_integral_v<Wide> || source_.rules.oriented(cost) < 0)
      throw input_error(entry + " is infinite on the side that the objective seeks");
  }
  throw input_error(message(entry, " is ", number(cost).to_string(),
                            ", but at this size sums could overflow from ",
                            number(source_.rules.limit).to_string(), " on"));
}

template class fallback_solver<i64>;
template class fallback_solver<double>;

}  // namespace admit::detail
