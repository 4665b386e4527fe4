/// The k best assignments, by Murty's partition (1968). A part inherits its parent's duals, so it
/// takes one shortest path, and that only once its bound is the least (Miller, Stone and Cox,
/// 1997). O(k · n³) time at worst. Invariant: the queue's parts hold each assignment not yet given,
/// once.
#include <algorithm>
#include <memory>
#include <queue>

#include "runtime/memory.hpp"
#include "runtime/placement.hpp"
#include "solvers/lap/candidate_solver.hpp"
#include "solvers/lap/column_search.hpp"
#include "solvers/lap/gate.hpp"
#include "solvers/lap/host_costs.hpp"
#include "solvers/lap/rules.hpp"

namespace admit {
namespace {

using namespace detail;

/// The assignments that agree with `column_of` before the row `first`, and give that none of the
/// `banned` columns. `column_of` is the best of them.
template <class Wide>
struct ranked_part {
  std::vector<i32> column_of;
  std::vector<i32> row_of;
  std::vector<Wide> v;
  int first = 0;
  std::vector<i32> banned{};
  Wide value = 0;
};

/// A free column counts as held by a row of zeros.
template <class Wide>
class ranking_search {
 public:
  using part = ranked_part<Wide>;

  ranking_search(std::vector<Wide> costs, int rows, int columns)
      : costs_(std::move(costs)),
        zeros_(columns),
        rows_(rows),
        columns_(columns),
        search_(columns) {}

  void start(const executor& host, Wide limit) {
    lap_solution<Wide> best = assign_all(*dense_source(
        host,
        cost_matrix<Wide>{
            {rows_, columns_}, costs_.data(), columns_, 1, {.limit = limit, .highest = limit}}));
    if (best.outcome == status::optimal)
      add({std::move(best.column_of), std::move(best.row_of), std::move(best.v)});
  }

  /// Null when there is none left.
  std::shared_ptr<const part> next() {
    if (last_) split(last_);
    while (!queue_.empty()) {
      throw_if_stopped();
      const entry top = queue_.top();
      queue_.pop();
      if (top.row < 0) return last_ = top.parent;
      solve(*top.parent, top.row);
    }
    return nullptr;
  }

  [[nodiscard]] const Wide* row(i64 i) const { return &costs_[i * columns_]; }

 private:
  /// A solved part, or the part of it that starts at `row`.
  struct entry {
    Wide bound;
    int row;
    std::shared_ptr<const part> parent;

    bool operator<(const entry& other) const {
      return std::pair(bound, row) > std::pair(other.bound, other.row);
    }
  };

  void add(part solved) {
    solved.value = 0;
    for (int i = 0; i < rows_; ++i) solved.value += row(i)[solved.column_of[i]];
    const Wide value = solved.value;
    queue_.push({value, -1, std::make_shared<const part>(std::move(solved))});
  }

  /// Sets the reduced costs of row i, for the columns that no earlier row holds.
  Wide open_columns(const part& parent, int i) {
    const int own = parent.column_of[i];
    const Wide dual = row(i)[own] - parent.v[own];
    for (int j = 0; j < columns_; ++j)
      search_.distance[j] =
          is_forbidden(row(i)[j]) ? forbidden<Wide> : row(i)[j] - parent.v[j] - dual;
    search_.distance[own] = forbidden<Wide>;
    for (const int j : std::span(parent.banned).first(i == parent.first ? parent.banned.size() : 0))
      search_.distance[j] = forbidden<Wide>;
    search_.open.clear();
    Wide least = forbidden<Wide>;
    for (int j = 0; j < columns_; ++j) {
      if (parent.row_of[j] >= 0 && parent.row_of[j] < i) continue;
      search_.open.push_back(j);
      least = std::min(least, search_.distance[j]);
    }
    return least;
  }

  /// A path leaves row i by one pair, and comes back to its column by another.
  void split(const std::shared_ptr<const part>& parent) {
    for (int i = parent->first; i < rows_; ++i) {
      const int own = parent->column_of[i];
      const Wide out = open_columns(*parent, i);
      Wide back = forbidden<Wide>;
      for (const int j : search_.open) {
        const auto [costs, offset] = arcs_of(*parent, j);
        if (j != own) back = std::min(back, costs[own] - parent->v[own] - (offset - parent->v[j]));
      }
      if (!is_forbidden(out) && !is_forbidden(back))
        queue_.push({parent->value + out + back, i, parent});
    }
  }

  [[nodiscard]] std::pair<const Wide*, Wide> arcs_of(const part& from, int j) const {
    const Wide* costs = from.row_of[j] < 0 ? zeros_.data() : row(from.row_of[j]);
    return {costs, costs[j]};
  }

  void solve(const part& parent, int i) {
    const int own = parent.column_of[i];
    open_columns(parent, i);
    if (search_.run(
            parent.v, [&](int j) { return arcs_of(parent, j); }, [&](int j) { return j == own; }) <
        0)
      return;
    part child = parent;
    if (std::exchange(child.first, i) != i) child.banned.clear();
    child.banned.push_back(own);
    search_.lower_duals(child.v);
    for (int j = own; j >= 0; j = search_.previous[j]) {
      const int mover = child.row_of[j] =
          search_.previous[j] < 0 ? i : parent.row_of[search_.previous[j]];
      if (mover >= 0) child.column_of[mover] = j;
    }
    add(std::move(child));
  }

  std::vector<Wide> costs_;
  std::vector<Wide> zeros_;
  int rows_;
  int columns_;
  column_search<Wide> search_;
  std::priority_queue<entry> queue_;
  std::shared_ptr<const part> last_;
};

/// The shorter side becomes the rows. With an unmatched cost, each gets a column of its own.
template <class T>
void rank(const executor& host, view<const T, 2> costs, i64 count, const lap_options& options,
          const lap_result<wide_t<T>>& best, std::vector<lap_result<wide_t<T>>>& results) {
  using wide = wide_t<T>;
  const bool is_transposed = costs.extents[0] > costs.extents[1];
  const auto [rows, columns] = std::minmax(costs.extents[0], costs.extents[1]);
  const cost_rules<wide> asked = rules_for<T>(options, rows, columns, true);
  const cost_rules<wide> plain =
      rules_for<T>({{options.rules.sense, options.rules.forbidden_cost}}, rows, columns, true);
  const i64 width = columns + (asked.priced() ? rows : 0);
  require_host_memory(8.0 * rows * width, options.control.memory_limit, "ranking the assignments");
  std::vector<wide> copy =
      minimised_copy(costs, plain, rows * width,
                     is_transposed ? std::array<i64, 2>{1, width} : std::array<i64, 2>{width, 1});
  for (i64 i = 0; asked.priced() && i < rows; ++i)
    copy[i * width + columns + i] = asked.replacement;
  ranking_search<wide> search(std::move(copy), static_cast<int>(rows), static_cast<int>(width));
  search.start(host, plain.limit);
  const double limit = static_cast<double>(options.control.memory_limit.value_or(
      count > 1000 ? available_host_memory() : infinity<i64>));
  while (std::ssize(results) < count) {
    if (200.0 * width * std::ssize(results) > limit) {
      results.back().stopped = stop_reason::memory_limit;
      return;
    }
    const auto part = search.next();
    if (!part) return;
    lap_result<wide> result = best;
    std::ranges::fill(result.assignment, -1);
    wide sum = 0;
    i64 unmatched = rows + columns;
    for (int i = 0; i < rows; ++i) {
      const int j = part->column_of[i];
      if (j >= columns) continue;
      result.assignment[is_transposed ? j : i] = is_transposed ? i : j;
      sum += search.row(i)[j];
      unmatched -= 2;
    }
    result.objective =
        plain.oriented(sum + (asked.priced() ? asked.replacement / 2 * unmatched : 0));
    if (plain.oriented(result.objective) > plain.oriented(best.objective))
      result.status = status::feasible;
    if (result.assignment == best.assignment) result = best;
    require_consistent(result, asked, [&](int i, int j) {
      return is_transposed ? search.row(j)[i] : search.row(i)[j];
    });
    results.push_back(std::move(result));
  }
}

}  // namespace

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_k_best(const context& on, view<const T, 2> costs,
                                                std::int64_t count, const lap_options& options) {
  if (count < 1) throw input_error("the number of assignments must be at least 1");
  if (options.rules.has_line_rules() || options.rules.allow_partial)
    throw input_error("the k best take no partial assignments, and no rules for single lines");
  const executor& where = executor_for(on, job_size::led_by_host(costs.space));
  const run_clock clock(options.control);
  buffer<T> copy;
  costs = in_host_memory(where, costs, copy);
  const lap_result<wide_t<T>> best = solve(access::borrow(where.host()), costs, options);
  if (best.status == status::infeasible) return {};
  if (best.stopped != stop_reason::finished) return {best};
  std::vector<lap_result<wide_t<T>>> results;
  const bool finished = run_until_stopped(
      clock, stop_when::asked, [&] { rank(where.host(), costs, count, options, best, results); });
  if (results.empty()) results.push_back(best);
  const stop_reason reason =
      finished ? std::exchange(results.back().stopped, stop_reason::finished) : clock.reason();
  // Rounding may have swapped two that are nearly equal.
  std::ranges::stable_sort(
      results, {}, [&](const auto& each) { return sign_of(options.rules.sense) * each.objective; });
  results.back().stopped = reason;
  return results;
}

#define ADMIT_INSTANTIATE(T)                                                                    \
  template std::vector<lap_result<wide_t<T>>> solve_k_best<T>(const context&, view<const T, 2>, \
                                                              std::int64_t, const lap_options&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit
