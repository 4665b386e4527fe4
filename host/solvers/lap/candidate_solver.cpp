#include "solvers/lap/candidate_solver.hpp"

#include <cmath>

#include "base/indices.hpp"
#include "solvers/lap/auction.hpp"
#include "solvers/lap/path_search.hpp"

namespace admit::detail {
namespace {

/// An auction may leave duals so much larger than the costs that these lose this many bits, at
/// most.
constexpr double greatest_dual_ratio = 0x1p12;

/// So few searches cost less than an auction.
constexpr std::size_t few_rows = 16;
/// A warm start gets about half the work of an auction to do without one.
constexpr int warm_work_per_row = 64;

template <class Wide>
class attempt {
 public:
  explicit attempt(cost_source<Wide>& source, const lap_progress<Wide>& start = {})
      : graph_(source),
        search_(graph_),
        rows_(first_numbers(source.shape.rows)),
        earlier_(start.column_of) {
    std::ranges::copy(start.v, graph_.v.begin());
    graph_.refresh(rows_);
  }

  /// Returns nothing if the work passes the budget first.
  std::optional<lap_solution<Wide>> search(i64 budget = infinity<i64>) {
    if (graph_.invalid)
      return lap_solution<Wide>{.outcome = status::invalid, .invalid_entry = *graph_.invalid};
    const std::vector<i32> free = search_.match_greedily(rows_, earlier_);
    for (std::size_t at = 0; at < free.size(); ++at) {
      if (budget < 0 && free.size() - at > few_rows) return std::nullopt;
      const i64 before = graph_.work;
      const bool matched = keeping_progress([&] { return search_.match(free[at]); });
      // An auction is no help among ties.
      if (search_.length() > 0) budget -= graph_.work - before;
      if (matched) continue;
      return lap_solution<Wide>{.outcome = status::infeasible,
                                .hall_rows = search_.tree_rows,
                                .hall_columns = search_.tree_columns};
    }
    return lap_solution<Wide>{status::optimal, search_.column_of,
                              search_.row_of,  search_.u,
                              graph_.v,        graph_.source.chosen(search_.column_of)};
  }

  lap_solution<Wide> search_after_auction() {
    keeping_progress([&] { estimate_duals(graph_); });
    return *search();
  }

 private:
  template <class Step>
  auto keeping_progress(Step step) {
    try {
      return step();
    } catch (const work_stopped&) {
      throw lap_progress<Wide>(search_.column_of, graph_.v);
    }
  }

  candidate_graph<Wide> graph_;
  path_search<Wide> search_;
  std::vector<i32> rows_;
  std::vector<i32> earlier_;
};

template <class Wide>
bool is_squarable(const cost_source<Wide>& source) {
  const auto [rows, columns, is_transposed] = source.shape;
  return rows > 0 && (rows == columns || (columns < 2 * i64{rows} && source.entries(0) == columns));
}

/// Drops the rows that made a problem square, and shifts the duals so that the greatest v is 0.
template <class Wide>
void normalize(lap_solution<Wide>& found, lap_shape shape) {
  const Wide top = *std::max_element(found.v.begin(), found.v.begin() + shape.columns);
  found.column_of.resize(shape.rows);
  found.u.resize(shape.rows);
  for (Wide& dual : found.u) dual += top;
  for (int j = 0; j < shape.columns; ++j) {
    if (found.row_of[j] >= shape.rows) found.row_of[j] = -1;
    found.v[j] = found.row_of[j] < 0 ? 0 : found.v[j] - top;
  }
}

template <class Wide>
bool lost_digits(const lap_solution<Wide>& found) {
  if (std::is_integral_v<Wide>) return false;
  double excess = 0;
  for (std::size_t i = 0; i < found.chosen.size(); ++i) {
    excess +=
        std::abs(found.v[found.column_of[i]]) / greatest_dual_ratio - std::abs(found.chosen[i]);
  }
  return excess > 0;
}

/// Matches as many of the rows as it can, and takes the columns of the others out of the graph.
template <class Wide>
void match_most(candidate_graph<Wide>& graph, std::span<const i32> rows,
                lap_solution<Wide>& found) {
  graph.refresh(rows);
  path_search<Wide> search(graph);
  for (const int row : search.match_greedily(rows)) {
    if (search.match(row)) continue;
    std::ranges::copy(search.tree_rows, std::back_inserter(found.hall_rows));
    std::ranges::copy(search.tree_columns, std::back_inserter(found.hall_columns));
    for (const int j : search.tree_columns) graph.v[j] = -forbidden<Wide>;
  }
  found.column_of = std::move(search.column_of);
  found.row_of = std::move(search.row_of);
  found.u = std::move(search.u);
  found.v = graph.v;
}

}  // namespace

/// Most problems fall to the search alone, after one pass over the costs. The others get an
/// auction, which needs a square. Far from square, free columns are plenty and paths are short.
template <class Wide>
lap_solution<Wide> assign_all(cost_source<Wide>& source) {
  const auto [rows, columns, is_transposed] = source.shape;
  const bool squarable = is_squarable(source);
  attempt<Wide> plain(source);
  // A square auction starts where the search stopped. A squared one has to start again.
  const i64 budget = i64{rows} * (rows == columns ? 1 : 64 + columns / 16);
  if (auto found = plain.search(squarable ? budget : infinity<i64>)) return std::move(*found);

  lap_solution<Wide> found = rows == columns
                                 ? plain.search_after_auction()
                                 : attempt<Wide>(*squared(source)).search_after_auction();
  if (found.outcome != status::optimal) return found;
  if (lost_digits(found)) return *attempt<Wide>(source).search();
  normalize(found, source.shape);
  return found;
}

/// Only in a square are any duals a valid start.
template <class Wide>
lap_solution<Wide> assign_all_from(cost_source<Wide>& source, const lap_progress<Wide>& start) {
  if (!is_squarable(source)) return assign_all(source);
  const auto square = source.shape.rows == source.shape.columns ? nullptr : squared(source);
  attempt<Wide> warm(square ? *square : source, start);
  std::optional<lap_solution<Wide>> found = warm.search(i64{warm_work_per_row} * source.shape.rows);
  if (!found) found = warm.search_after_auction();
  if (found->outcome != status::optimal || lost_digits(*found)) return assign_all(source);
  normalize(*found, source.shape);
  return std::move(*found);
}

/// Every largest matching gives the Hall columns to Hall rows, and the other rows other
/// columns (Dulmage and Mendelsohn). So these are two problems, each with one side assigned in
/// full.
template <class Wide>
lap_solution<Wide> assign_most(cost_source<Wide>& source) {
  lap_solution<Wide> found;
  candidate_graph<Wide> graph(source);
  match_most(graph, first_numbers(source.shape.rows), found);

  const auto transposed = source.reread(source.rules, true);
  candidate_graph<Wide> by_columns(*transposed);
  std::ranges::fill(by_columns.v, -forbidden<Wide>);
  for (const int i : found.hall_rows) by_columns.v[i] = 0;
  lap_solution<Wide> part;
  match_most(by_columns, found.hall_columns, part);
  for (const int i : found.hall_rows) {
    found.column_of[i] = part.row_of[i];
    found.u[i] = part.v[i];
  }
  for (const int j : found.hall_columns) {
    found.row_of[j] = part.column_of[j];
    found.v[j] = part.u[j];
  }
  found.chosen = source.chosen(found.column_of);
  return found;
}

template <class Wide>
lap_solution<Wide> complete_greedily(cost_source<Wide>& source, lap_progress<Wide> reached) {
  const auto [rows, columns, is_transposed] = source.shape;
  lap_solution<Wide> found{status::feasible, std::move(reached.column_of),
                           std::vector<i32>(columns, -1), std::vector<Wide>(rows),
                           std::move(reached.v)};
  found.column_of.resize(rows, -1);
  found.v.resize(columns);
  // A column that may stay free must not have a dual above 0.
  const Wide top = columns > 0 ? std::ranges::max(found.v) : 0;
  for (Wide& dual : found.v) dual -= top;
  candidate_graph<Wide> graph(source);
  std::ranges::copy(found.v, graph.v.begin());
  graph.refresh(first_numbers(rows));
  if (graph.invalid) return {.outcome = status::invalid, .invalid_entry = *graph.invalid};
  for (int i = 0; i < rows; ++i) {
    const Wide least = std::min({graph.rank(i).first, graph.floor(i), source.rules.replacement});
    found.u[i] = is_forbidden(least) ? 0 : least;
  }
  const auto take = [&](int i, int j) {
    found.row_of[found.column_of[i] = j] = i;
    graph.v[j] = -forbidden<Wide>;
  };
  for (int i = 0; i < rows; ++i) {
    if (found.column_of[i] >= 0) take(i, found.column_of[i]);
  }
  for (i32 i = 0; i < rows; ++i) {
    if (found.column_of[i] >= 0) continue;
    if (is_forbidden(graph.rank(i).first)) graph.refresh({&i, 1});
    if (const auto best = graph.rank(i); !is_forbidden(best.first)) take(i, best.column);
  }
  if (std::ranges::count(found.column_of, -1) > 0) {
    found.outcome = status::bounded;
    std::ranges::fill(found.column_of, -1);
    std::ranges::fill(found.row_of, -1);
  }
  found.chosen = source.chosen(found.column_of);
  return found;
}

template lap_solution<i64> complete_greedily(cost_source<i64>&, lap_progress<i64>);
template lap_solution<double> complete_greedily(cost_source<double>&, lap_progress<double>);
template lap_solution<i64> assign_all_from(cost_source<i64>&, const lap_progress<i64>&);
template lap_solution<double> assign_all_from(cost_source<double>&, const lap_progress<double>&);
template lap_solution<i64> assign_all(cost_source<i64>&);
template lap_solution<double> assign_all(cost_source<double>&);
template lap_solution<i64> assign_most(cost_source<i64>&);
template lap_solution<double> assign_most(cost_source<double>&);

}  // namespace admit::detail
