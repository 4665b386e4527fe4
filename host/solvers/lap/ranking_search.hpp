/// The assignments of a linear problem in rising order, by Murty's partition (1968). A part
/// inherits its parent's duals, so it takes one shortest path, and that only once its bound is the
/// least (Miller, Stone and Cox, 1997). O(k · n³) time at worst. Invariant: the queue's parts hold
/// each assignment not yet given, once.
#pragma once

#include <memory>
#include <queue>

#include "base/indices.hpp"
#include "solvers/lap/candidate_solver.hpp"
#include "solvers/lap/column_search.hpp"

namespace admit::detail {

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

  /// The costs must outlive the search.
  ranking_search(std::span<const Wide> costs, i64 rows, i64 columns)
      : costs_(costs),
        zeros_(columns),
        rows_(static_cast<int>(rows)),
        columns_(static_cast<int>(columns)),
        search_(columns_) {}

  /// Finds the best assignment. No cost is greater in size than `limit`.
  template <class Limit>
  void start(const executor& host, Limit limit) {
    if constexpr (std::is_same_v<Limit, Wide>) {
      lap_solution<Wide> best = assign_all(*dense_source(
          host,
          cost_matrix<Wide>{
              {rows_, columns_}, costs_.data(), columns_, 1, {.limit = limit, .highest = limit}}));
      if (best.outcome == status::optimal)
        add({std::move(best.column_of), std::move(best.row_of), std::move(best.v)});
    } else {
      start_row_by_row();
    }
  }

  /// At most this much memory is held by the parts and the queue.
  [[nodiscard]] double bytes() const {
    return static_cast<double>(solved_) * (200 + 4.0 * rows_ + (4.0 + sizeof(Wide)) * columns_) +
           static_cast<double>(2 * sizeof(entry) * queue_.size());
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

  /// For the numbers that the kernels lack.
  void start_row_by_row() {
    part best{std::vector<i32>(rows_), std::vector<i32>(columns_, -1), std::vector<Wide>(columns_)};
    for (int i = 0; i < rows_; ++i) {
      throw_if_stopped();
      search_.open = first_numbers(columns_);
      for (int j = 0; j < columns_; ++j) search_.distance[j] = row(i)[j] - best.v[j];
      const int end = search_.run(
          best.v, [&](int j) { return arcs_of(best, j); },
          [&](int j) { return best.row_of[j] < 0; });
      if (end < 0) return;
      move_along_path(best, i, end);
    }
    add(std::move(best));
  }

  /// Row i takes the first column of the last search's path, and each other row the next one.
  void move_along_path(part& changed, int i, int end) const {
    search_.lower_duals(changed.v);
    for (int j = end; j >= 0; j = search_.previous[j]) {
      const int mover = changed.row_of[j] =
          search_.previous[j] < 0 ? i : changed.row_of[search_.previous[j]];
      if (mover >= 0) changed.column_of[mover] = j;
    }
  }

  void add(part solved) {
    ++solved_;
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
    move_along_path(child, i, own);
    add(std::move(child));
  }

  std::span<const Wide> costs_;
  std::vector<Wide> zeros_;
  int rows_;
  int columns_;
  column_search<Wide> search_;
  std::priority_queue<entry> queue_;
  std::shared_ptr<const part> last_;
  i64 solved_ = 0;
};

}  // namespace admit::detail
