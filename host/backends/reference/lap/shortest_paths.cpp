#include "kernels/lap/shortest_paths.hpp"

#include <algorithm>
#include <utility>
#include <vector>
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

template <class T>
class path_solver {
 public:
  explicit path_solver(const cost_matrix<T>& costs)
      : costs_(costs),
        column_of_(costs.columns, -1),
        row_of_(costs.columns, -1),
        u_(costs.columns, infinity<wide>),
        v_(costs.columns, 0) {}

  status solve() {
    if (costs_.rows < 0) return status::invalid;
    if (const status outcome = reduce(); outcome != status::optimal) return outcome;
    for (int row = 0; row < costs_.rows; ++row) {
      if (!match(row)) return status::infeasible;
    }
    return status::optimal;
  }

  matching_state<wide_t<T>> state() {
    return {column_of_.data(), row_of_.data(), u_.data(), v_.data()};
  }

 private:
  using wide = wide_t<T>;

  [[nodiscard]] wide cost(int i, int j) const { return costs_.at(i, j); }

  status reduce() {
    for (int i = 0; i < costs_.rows; ++i) {
      for (int j = 0; j < costs_.columns; ++j) {
        if (!costs_.rules.accepts(costs_.stored(i, j))) return status::invalid;
        u_[i] = std::min(u_[i], cost(i, j));
      }
    }
    if (std::any_of(u_.begin(), u_.begin() + costs_.rows, is_forbidden<wide>))
      return status::infeasible;
    for (int j = 0; costs_.reduces_columns() && j < costs_.columns; ++j) {
      v_[j] = infinity<wide>;
      for (int i = 0; i < costs_.rows; ++i) v_[j] = std::min(v_[j], cost(i, j) - u_[i]);
    }
    return std::ranges::any_of(v_, is_forbidden<wide>) ? status::infeasible : status::optimal;
  }

  /// Dijkstra's search from a free row to the nearest free column.
  bool match(int start) {
    throw_if_stopped();

    std::vector<wide> distance(costs_.columns, infinity<wide>);
    std::vector<int> previous(costs_.columns, -1);
    std::vector<bool> done(costs_.columns, false);
    const auto rank = [&](int j) { return std::pair(distance[j], row_of_[j] >= 0); };
    wide reach = 0;
    int nearest = -1;
    for (int row = start; row >= 0; row = row_of_[nearest]) {
      nearest = -1;
      for (int j = 0; j < costs_.columns; ++j) {
        if (done[j]) continue;
        const wide through_row = (cost(row, j) - v_[j]) + (reach - u_[row]);
        if (through_row < distance[j]) {
          distance[j] = through_row;
          previous[j] = row;
        }
        if (nearest < 0 || rank(j) < rank(nearest)) nearest = j;
      }
      reach = distance[nearest];
      if (is_forbidden(reach)) return false;
      done[nearest] = true;
    }

    u_[start] += reach;
    for (int j = 0; j < costs_.columns; ++j) {
      if (!done[j] || j == nearest) continue;
      u_[row_of_[j]] += reach - distance[j];
      v_[j] -= reach - distance[j];
    }
    augment(column_of_.data(), row_of_.data(), nearest, [&](int j) { return previous[j]; });
    return true;
  }

  cost_matrix<T> costs_;
  std::vector<i32> column_of_;
  std::vector<i32> row_of_;
  std::vector<wide> u_;
  std::vector<wide> v_;
};

template <class T>
void solve(const executor& /*on*/, const cost_batch<T>& costs, const batch_answer<wide_t<T>>& out) {
  for (i64 problem = 0; problem < costs.count(); ++problem) {
    path_solver<T> solver(costs.matrix(problem));
    const status outcome = solver.solve();
    write_answer(costs.matrix(problem), outcome, solver.state(), out.from(problem));
  }
}

}  // namespace

template <class T>
shortest_path_kernels<T> shortest_path_kernels<T>::reference() {
  return {detail::solve};
}
#define ADMIT_INSTANTIATE(T) template shortest_path_kernels<T> shortest_path_kernels<T>::reference()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
