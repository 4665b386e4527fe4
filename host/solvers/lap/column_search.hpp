/// Dijkstra's search over the columns of a dense problem in host memory, for the methods that steer
/// their paths themselves. O(columns²) time. An arc moves a row from one column to another.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "kernels/lap/costs.hpp"
#include "solvers/lap/exact_numbers.hpp"

namespace admit::detail {

template <class Wide>
class column_search {
 public:
  explicit column_search(int columns) : distance(columns), previous(columns) {}

  /// The caller first sets `open` and their distances. `arcs(j)` gives a row of costs and an offset
  /// to take from them, or a null row. Returns the nearest column for which `is_end`, or -1.
  template <class Arcs, class IsEnd>
  int run(std::span<const Wide> v, Arcs arcs, IsEnd is_end) {
    finished.clear();
    for (const int k : open) previous[k] = -1;
    const Wide* costs = nullptr;
    Wide shift = 0;
    for (int j = -1;;) {
      Wide least = forbidden<Wide>;
      std::size_t nearest = open.size();
      for (std::size_t at = 0; at < open.size(); ++at) {
        const int k = open[at];
        if (costs != nullptr && costs[k] - v[k] + shift < distance[k] && !is_forbidden(costs[k])) {
          distance[k] = costs[k] - v[k] + shift;
          previous[k] = j;
        }
        if (distance[k] > least || (distance[k] == least && (nearest == open.size() || !is_end(k))))
          continue;
        least = distance[k];
        nearest = at;
      }
      if (nearest == open.size() || is_forbidden(least)) return -1;
      finished.push_back(j = std::exchange(open[nearest], open.back()));
      open.pop_back();
      if (is_end(j)) return j;
      const auto [row, offset] = arcs(j);
      costs = row;
      shift = (least + v[j]) - offset;
    }
  }

  /// Keeps all reduced costs nonnegative, and makes those of the path 0.
  void lower_duals(std::span<Wide> v) const {
    for (const int j : finished) v[j] -= distance[finished.back()] - distance[j];
  }

  std::vector<i32> open;
  std::vector<Wide> distance;
  std::vector<i32> previous;  ///< -1 where a path starts.
  std::vector<i32> finished;
};

}  // namespace admit::detail
