#include "solvers/lap/lap_problem.hpp"

#include <algorithm>
#include <cmath>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "solvers/lap/gate.hpp"
#include "solvers/lap/precision.hpp"
#include "solvers/lap/recovery.hpp"

namespace admit::detail {
namespace {

/// Nothing if the start is of no use.
template <class Wide>
std::optional<lap_progress<Wide>> oriented_start(const lap_problem<Wide>& problem,
                                                 const lap_start& start) {
  const auto& [source, shape] = std::tie(problem.source, problem.shape);
  const std::vector<double>& duals = shape.is_transposed ? start.row_duals : start.column_duals;
  if (duals.empty() || std::ssize(duals) != source.shape.columns) return std::nullopt;
  const double sign = source.rules.negate ? -1 : 1;
  const double top = sign * std::ranges::max(duals, {}, [&](double dual) { return sign * dual; });
  lap_progress<Wide> found(std::vector<i32>(shape.columns, -1), {});
  for (const double dual : duals) {
    if (!(top - sign * dual < static_cast<double>(source.rules.limit))) return std::nullopt;
    found.v.push_back(static_cast<Wide>(sign * dual - top));
  }
  for (int at = 0; at < std::ssize(start.assignment); ++at) {
    const auto [i, j] = shape.is_transposed ? std::pair(start.assignment[at], at)
                                            : std::pair(at, start.assignment[at]);
    if (std::min(i, j) >= 0 && i < shape.rows && j < shape.columns) found.column_of[i] = j;
  }
  return found;
}

}  // namespace

template <class Wide>
lap_result<Wide> lap_problem<Wide>::result_of(const lap_solution<Wide>& found, bool* with_big_m) {
  if (found.outcome == status::invalid) invalid_entry = found.invalid_entry;
  const int rows = shape.is_transposed ? shape.columns : shape.rows;
  const int columns = shape.is_transposed ? shape.rows : shape.columns;
  lap_result<Wide> result{found.outcome, 0, std::vector<i32>(rows), std::vector<Wide>(rows),
                          std::vector<Wide>(columns)};
  found.write(shape, source.rules,
              {rows, columns, nullptr, &result.objective, result.assignment.data(),
               result.row_duals.data(), result.column_duals.data(), with_big_m});
  if (found.hall_rows.empty()) return result;
  // Where columns are crowded, so are all the rows that they cannot have.
  std::vector<bool> listed(rows);
  for (const int i : shape.is_transposed ? found.hall_columns : found.hall_rows) listed[i] = true;
  for (int i = 0; i < rows; ++i) {
    if (listed[i] != shape.is_transposed) result.crowded_rows.push_back(i);
  }
  return result;
}

template <class Wide>
void lap_problem<Wide>::refuse_invalid_entry() const {
  const auto [i, j] = invalid_entry;
  std::vector<i32> column_of(shape.rows, -1);
  column_of[i] = j;
  const Wide cost = source.rules.oriented(source.chosen(column_of)[i]);
  const std::string entry =
      "entry " + tuple_text(shape.is_transposed ? std::array{j, i} : std::array{i, j});
  if (std::isnan(cost)) throw input_error(entry + " is NaN");
  if (cost == infinity<Wide> || cost == -infinity<Wide>) {
    if (!std::is_integral_v<Wide> || source.rules.oriented(cost) < 0)
      throw input_error(entry + " is infinite on the side that the objective seeks");
  }
  throw input_error(message(entry, " is ", number(cost).to_string(),
                            ", but at this size sums could overflow from ",
                            number(source.rules.limit).to_string(), " on"));
}

template <class Wide>
std::vector<Wide> lap_problem<Wide>::chosen_costs(const lap_result<Wide>& result) const {
  std::vector<i32> column_of(shape.rows, -1);
  for (int at = 0; at < std::ssize(result.assignment); ++at) {
    const int partner = result.assignment[at];
    if (partner >= 0)
      column_of[shape.is_transposed ? partner : at] = shape.is_transposed ? at : partner;
  }
  return source.chosen(column_of);
}

template <class Wide>
void lap_problem<Wide>::require_answer(const lap_result<Wide>& result) const {
  if (result.status == status::invalid) refuse_invalid_entry();
  const std::vector<Wide> costs = chosen_costs(result);
  require_consistent<Wide>(result, source.rules,
                           [&](int i, int j) { return costs[shape.is_transposed ? j : i]; });
}

template <class Wide>
lap_result<Wide> solve_on_candidates(lap_problem<Wide>& problem, const lap_start& start) {
  const std::optional<lap_progress<Wide>> earlier = oriented_start(problem, start);
  lap_solution<Wide> found =
      earlier ? assign_all_from(problem.source, *earlier) : assign_all(problem.source);
  if (found.outcome != status::optimal) found = recover(problem, std::move(found));
  bool with_big_m = false;
  lap_result<Wide> result = problem.result_of(found, &with_big_m);
  if (may_have_lost_digits(result, with_big_m)) restore_precision(problem, result, with_big_m);
  return result;
}

template struct lap_problem<i64>;
template struct lap_problem<double>;
template lap_result<i64> solve_on_candidates(lap_problem<i64>&, const lap_start&);
template lap_result<double> solve_on_candidates(lap_problem<double>&, const lap_start&);

}  // namespace admit::detail
