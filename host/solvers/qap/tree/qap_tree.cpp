#include "solvers/qap/tree/qap_tree.hpp"

#include "solvers/qap/tree/brancher.hpp"
#include "solvers/qap/tree/evaluator.hpp"

namespace admit::detail {
namespace {

class qap_worker final : public search_worker {
 public:
  explicit qap_worker(const qap_tree& tree) : tools_(tree), evaluator_(tools_), brancher_(tools_) {}

  void evaluate(std::span<const open_node> nodes, search_watch& watch,
                std::span<node_outcome> outcomes) override {
    evaluator_.evaluate(nodes, watch, outcomes);
  }
  void branch(const open_node& node, node_outcome& outcome, search_watch& watch,
              std::vector<open_node>& children) override {
    brancher_.branch(node, outcome, watch, children);
  }
  void synchronize() override { tools_.on->synchronize(); }

 private:
  node_tools tools_;
  evaluator evaluator_;
  brancher brancher_;
};

}  // namespace

std::unique_ptr<search_worker> make_qap_worker(const qap_tree& tree) {
  return std::make_unique<qap_worker>(tree);
}

}  // namespace admit::detail
