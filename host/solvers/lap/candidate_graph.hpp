/// The sparse graph on which the host works: each row's candidates, and the columns' duals.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "runtime/run_clock.hpp"
#include "solvers/lap/cost_source.hpp"

namespace admit::detail {

template <class Wide>
class candidate_graph {
 public:
  /// The best and second best c(i, j) - v(j) among a row's candidates.
  struct ranking {
    int column = -1;
    Wide first = forbidden<Wide>;
    Wide second = forbidden<Wide>;
  };

  explicit candidate_graph(cost_source<Wide>& costs)
      : source(costs),
        v(round_up(costs.shape.columns, column_group), -forbidden<Wide>),
        rows_(costs.shape.rows) {
    std::fill_n(v.begin(), source.shape.columns, 0);
    i64 size = 0;
    for (int i = 0; i < source.shape.rows; ++i) {
      rows_[i].start = std::exchange(size, size + std::min(source.entries(i), most_candidates));
    }
    columns_ = std::make_unique_for_overwrite<i32[]>(size);
    costs_ = std::make_unique_for_overwrite<Wide[]>(size + 8);
  }

  /// Reads these rows again, under the present v.
  void refresh(std::span<const i32> rows) {
    const std::size_t rows_per_call = std::max(512, source.batch());
    for (std::size_t first = 0; first < rows.size(); first += rows_per_call) {
      throw_if_stopped();

      const auto part = rows.subspan(first, std::min(rows_per_call, rows.size() - first));
      if (found_.size() < part.size()) found_.resize(part.size());
      source.select({std::ssize(part), part.data(), v.data(), turn_, found_.data()});
      for (std::size_t at = 0; at < part.size(); ++at) keep(part[at], found_[at]);
    }
    ++turn_;
  }

  [[nodiscard]] Wide floor(int i) const { return rows_[i].floor; }

  void prefetch(int i) const {
    const i64 start = rows_[i].start;
    __builtin_prefetch(columns_.get() + start);
    __builtin_prefetch(costs_.get() + start);
    __builtin_prefetch(costs_.get() + start + 8);
  }

  /// Calls `visit(j, c(i, j) - v(j))` for a row's candidates.
  template <class Visit>
  void for_each(int i, Visit visit) {
    const i32* columns = columns_.get() + rows_[i].start;
    const Wide* costs = costs_.get() + rows_[i].start;
    const Wide* duals = v.data();
    for (int at = 0, count = rows_[i].count; at < count; ++at)
      visit(columns[at], costs[at] - duals[columns[at]]);
    ++work;
  }

  ranking rank(int i) {
    ranking best;
    for_each(i, [&](int j, Wide reduced) {
      best.column = reduced < best.first ? j : best.column;
      best.second = std::min(best.second, std::max(best.first, reduced));
      best.first = std::min(best.first, reduced);
    });
    return best;
  }

  /// Counts the reading of a whole row as work.
  void charge(int i) { work += 4 + source.entries(i) / 64; }

  cost_source<Wide>& source;
  std::vector<Wide> v;  ///< They may only fall.
  /// A row and a column whose cost is not accepted. The graph is then of no use.
  std::optional<std::pair<int, int>> invalid;
  /// In visits of a row's candidates. It steers the choice of method, so it is no time.
  i64 work = 0;

 private:
  struct row {
    i64 start = 0;
    Wide floor = 0;
    int count = 0;
  };

  void keep(int i, const candidate_row<Wide>& found) {
    if (found.invalid >= 0 && !invalid) invalid = {i, found.invalid};
    rows_[i].floor = found.floor;
    rows_[i].count = found.count;
    std::copy_n(found.columns.begin(), found.count, columns_.get() + rows_[i].start);
    std::copy_n(found.costs.begin(), found.count, costs_.get() + rows_[i].start);
    charge(i);
  }

  std::vector<row> rows_;
  std::unique_ptr<i32[]> columns_;
  std::unique_ptr<Wide[]> costs_;
  std::vector<candidate_row<Wide>> found_;
  u32 turn_ = 0;
};

}  // namespace admit::detail
