/// One thread's share of the QAP's branch and bound, with polytomic and strong branching (after
/// Anstreicher, Brixius, Goux and Linderoth, 2002). A node takes O(n⁴) time and memory. Invariant:
/// a node's children hold all its assignments within the cutoff, up to symmetry.
#pragma once

#include <array>

#include "admit/qap_solve.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/subproblem_batch.hpp"
#include "solvers/qap/symmetry.hpp"

namespace admit::detail {

struct tree_counts {
  std::atomic<i64> strong_branchings = 0;
  std::atomic<i64> rlt2_nodes = 0;
  std::atomic<i64> sdp_nodes = 0;
  /// Those below a node that did without the doubly nonnegative bound, and their estimate.
  std::atomic<i64> small_nodes = 0;
  std::atomic<i64> predicted_small_nodes = 0;
  std::atomic<i64> saved_bytes = 0;  ///< What the parents of large open nodes hold.
};

/// What a node with RLT1 costs, averaged over a subtree, on the core of `sdp_round_seconds`.
inline constexpr double seconds_per_node = 8e-4;

/// What all threads share.
struct qap_tree {
  const executor& on;
  const fixed_costs& costs;
  const qap_certificate& root;  ///< With RLT1 duals.
  const qap_solve_options& options;
  std::array<symmetry, 2> symmetries;  ///< Of the rows and of the columns.
  std::function<void(std::span<const i32>)> offer;
  bool has_room_for_rlt2;
  double room_for_relaxations;  ///< In bytes. With 0, no node tries the doubly nonnegative bound.
  std::shared_ptr<const sdp_point> root_relaxation;
  tree_counts& counts;
};

/// A fixed cell is i·n + j.
class brancher {
 public:
  explicit brancher(const qap_tree& tree);

  i64 expand(std::span<const open_node> nodes, search_watch& watch,
             std::vector<open_node>& children);

 private:
  /// A row, or from n on a column, with the cells that stand for its orbits.
  struct line {
    double size;  ///< An estimate of the subtrees, together.
    std::vector<int> cells;
  };

  void enter(std::span<const open_node* const> nodes, i64 cutoff);
  void bound_and_reduce(std::span<const open_node* const> nodes, search_watch& watch);
  void offer(const open_node& node, const subproblem& costs, std::span<const i32> assignment) const;
  [[nodiscard]] bool closed_by_rlt2(bounded_node& bounded, search_watch& watch) const;
  [[nodiscard]] bool sdp_pays(const open_node& node, int n, double subtree_size) const;
  void bound_by_sdp(const open_node& node, bounded_node& bounded, search_watch& watch);
  void add_children(const open_node& node, bounded_node& bounded, std::vector<int> cells,
                    i64 cutoff, std::vector<open_node>& children) const;
  void split(const open_node& node, bounded_node& bounded, search_watch& watch,
             std::vector<open_node>& children);
  [[nodiscard]] std::vector<line> rank_lines(const bounded_node& bounded, i64 cutoff);
  [[nodiscard]] double subtree(int cell, double gap) const;
  void strong_branch(subproblem& costs, std::span<line> lines, search_watch& watch);

  const qap_tree& tree_;
  std::shared_ptr<const executor> worker_;
  const executor& on_;
  const executor& host_;
  subproblem_batch exact_;
  std::unique_ptr<qap_bound> bound_;
  std::unique_ptr<qap_bound> rlt2_;
  std::unique_ptr<qap_bound> sdp_;
  std::vector<bounded_node> nodes_;
  std::vector<bounded_node> trials_;
  std::vector<double>
      bound_gains_;  ///< For each cell, by how much its child's bound is likely to rise.
  double mean_gain_ = 1;
  std::vector<i64> child_bounds_;
  /// After a doubly nonnegative bound, how likely each child is to outlast its own.
  std::vector<double> survivals_;
};

}  // namespace admit::detail
