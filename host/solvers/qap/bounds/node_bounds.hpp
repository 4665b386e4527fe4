/// Certified level-1 bounds of the nodes of the search.
#pragma once

#include "solvers/qap/bounds/rlt1_node_rounds.hpp"
#include "solvers/search/search.hpp"

namespace admit::detail {

struct bounded_node {
  subproblem costs{};
  subproblem_duals proof{};
  std::vector<float> weights{};  ///< The soft assignment, if the node is not pruned.
  i64 bound = 0;                 ///< In fixed point.
};

/// A glance only compares nodes. A full ascent goes on for as long as it may still prune.
enum class node_effort : std::uint8_t { strong_branching, full, blocks_only };

class node_bounds {
 public:
  node_bounds(const executor& on, const executor& host) : host_(host), rounds_(on) {}

  /// The nodes have one size, of at least 3. Each one's `bound` is only raised.
  void raise(std::span<bounded_node> nodes, node_effort effort, search_watch& watch);

 private:
  struct node_ascent {
    bounded_node* node;
    double unit;
    double value = 0;
    bool open = true;
  };
  void certify(bounded_node& node, bool fully) const;
  void ascend(std::span<node_ascent> ascents, node_effort effort, search_watch& watch);
  void assess(int member, node_ascent& ascent, int stage, double temperature, bool last,
              i64 cutoff);

  const executor& host_;
  rlt1_node_rounds rounds_;
};

}  // namespace admit::detail
