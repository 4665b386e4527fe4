/// Branches on the row or column whose subtrees are likely to be the smallest. Invariant: a node's
/// children hold all its assignments within the cutoff, up to symmetry.
#pragma once

#include "solvers/qap/tree/qap_node.hpp"

namespace admit::detail {

class brancher {
 public:
  explicit brancher(node_tools& tools) : tools_(tools) {}

  /// The outcome gains the cells that strong branching rules out.
  void branch(const open_node& node, node_outcome& outcome, search_watch& watch,
              std::vector<open_node>& children);

 private:
  void strong_branch(qap_evidence& evidence, node_outcome& outcome, search_watch& watch);
  void add_children(const open_node& node, const node_outcome& outcome, std::vector<int> cells,
                    i64 cutoff, std::vector<open_node>& children) const;

  node_tools& tools_;
  std::vector<bounded_node> trials_;
};

}  // namespace admit::detail
