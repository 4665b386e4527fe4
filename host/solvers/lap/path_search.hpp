/// Shortest augmenting paths (Jonker and Volgenant, 1987) on a candidate graph, exact for the whole
/// matrix. O(m log n) time a path, for m pairs reached. Invariant: no reduced cost is negative.
#pragma once

#include "solvers/lap/candidate_graph.hpp"
#include "solvers/lap/min_heap.hpp"

namespace admit::detail {

/// A row's unlisted pairs enter Dijkstra's queue as one item, at the distance of their floor. If
/// the search gets that far the row is read again, and if it gets past the new floor too, read in
/// full.
template <class Wide>
class path_search {
 public:
  explicit path_search(candidate_graph<Wide>& graph);

  /// Starts a new matching of these rows with those whose best column is free, and returns the
  /// rest. A row first keeps its `earlier` column, if that is still among its best.
  std::vector<i32> match_greedily(std::span<const i32> rows, std::span<const i32> earlier = {});
  /// Adds a free row to the matching. If it cannot, `tree_rows` have only `tree_columns` between
  /// them.
  bool match(int start);

  /// Of the last path.
  [[nodiscard]] Wide length() const { return nearest_free_; }

  std::vector<i32> column_of;
  std::vector<i32> row_of;
  std::vector<Wide> u;
  std::vector<i32> tree_rows;
  std::vector<i32> tree_columns;

 private:
  using item = typename min_heap<Wide>::item;
  /// How much of a row in the tree the search has seen.
  enum class sight : std::uint8_t { listed, refreshed, whole };

  [[nodiscard]] Wide offset(int i) const {
    return (i == start_ ? 0 : distance_[column_of[i]]) - u[i];
  }
  void keep_if_best(int i, int j);
  void reach(int j, int i, Wide distance);
  void scan(int i);
  void enter(int i);
  void read_more(int i);
  bool step();
  void clear();

  candidate_graph<Wide>& graph_;
  std::vector<Wide> distance_;
  std::vector<i32> previous_;
  std::vector<sight> seen_;
  std::vector<i32> touched_;
  min_heap<Wide> columns_;
  min_heap<Wide> floors_;
  std::vector<i32> ready_;  ///< Columns at the distance `now_`, in the order of their arrival.
  std::size_t next_ready_ = 0;
  std::vector<i32> asked_;
  std::vector<indexed<Wide>> offsets_;
  std::vector<typename cost_source<Wide>::offer> offers_;
  int start_ = 0;
  int sink_ = -1;
  Wide now_ = 0;
  Wide nearest_free_ = 0;
};

}  // namespace admit::detail
