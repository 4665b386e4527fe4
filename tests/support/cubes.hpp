/// Small axial and planar instances, and all their feasible solutions, found without the library.
#pragma once

#include <functional>

#include "support/backends.hpp"
#include "support/rng.hpp"

namespace admit::test {

struct cube_shape {
  index_form form;
  std::vector<i64> extents;

  [[nodiscard]] i64 cells() const;
  [[nodiscard]] std::vector<i64> indices_of(i64 cell) const;
  /// Calls `visit` with the cells of every feasible solution.
  void for_each_solution(const std::function<void(const std::vector<i64>&)>& visit) const;

  template <class T>
  [[nodiscard]] multi_index_problem with(const std::vector<T>& costs) const {
    return {form, tensor_view<const T>{costs.data(), extents}};
  }

  /// Nothing if every solution has a forbidden cell.
  template <class T>
  [[nodiscard]] std::optional<T> optimum(const std::vector<T>& costs,
                                         sense goal = sense::minimize) const {
    std::optional<T> best;
    for_each_solution([&](const std::vector<i64>& chosen) {
      T sum = 0;
      for (const i64 cell : chosen) {
        if (costs[cell] == infinity<T> || costs[cell] == -infinity<T>) return;
        sum += costs[cell];
      }
      if (!best || (goal == sense::minimize ? sum < *best : sum > *best)) best = sum;
    });
    return best;
  }
};

inline cube_shape axial(std::vector<i64> extents) {
  return {index_form::axial, std::move(extents)};
}
inline cube_shape planar(i64 n) { return {index_form::planar, {n, n, n}}; }

/// Planar, or axial with three to five axes that need not be equal. It has few solutions.
cube_shape small_shape(rng& random);

}  // namespace admit::test
