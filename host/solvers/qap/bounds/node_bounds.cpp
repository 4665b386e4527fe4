#include "solvers/qap/bounds/node_bounds.hpp"

#include <algorithm>
#include <cmath>

namespace admit::detail {
namespace {

/// Fitted on QAPLIB's had, nug, scr and tai families, where the optimum is flat. The unit is the
/// gap over n².
constexpr stage_plan node_plan{.first_temperature = 0.4,
                               .cooling = 0.85,
                               .rounds = 3,
                               .most_stages = 28,
                               .patience = 8,
                               .entropy_share = 0.8};
constexpr int strong_branching_stages = 2;

}  // namespace

void node_bounds::certify(bounded_node& node, bool fully) const {
  node.proof.complete(host_, node.costs, fully);
  node.bound = std::max(node.bound, node.costs.fixed_point(node.proof.total));
}

void node_bounds::raise(std::span<bounded_node> nodes, node_effort effort, search_watch& watch) {
  std::vector<node_ascent> ascents;
  for (bounded_node& node : nodes) {
    const subproblem& costs = node.costs;
    if (effort == node_effort::blocks_only) {
      node.proof.reset(costs);
      certify(node, true);
      node.weights.assign(i64{costs.n} * costs.pitch, 1.0F / static_cast<float>(costs.n));
      continue;
    }
    const auto gap =
        static_cast<double>(std::clamp(costs.units(watch.cutoff()) - costs.constant,
                                       subproblem::least_gap, subproblem::greatest_gap));
    ascents.push_back({&node, gap / (costs.n * costs.n)});
  }
  for (std::span<node_ascent> left = ascents; !left.empty();) {
    const std::size_t count =
        std::min<std::size_t>(left.size(), rounds_.capacity(left[0].node->costs.n));
    ascend(left.first(count), effort, watch);
    left = left.subspan(count);
  }
}

void node_bounds::ascend(std::span<node_ascent> ascents, node_effort effort, search_watch& watch) {
  const auto count = static_cast<int>(ascents.size());
  const int n = ascents[0].node->costs.n;
  rounds_.begin(n, count);
  for (int member = 0; member < count; ++member)
    rounds_.load(member, ascents[member].node->costs, ascents[member].unit);
  const int stages =
      effort == node_effort::strong_branching ? strong_branching_stages : node_plan.most_stages;
  double temperature = node_plan.first_temperature;
  for (int stage = 0, age = 0; std::ranges::any_of(ascents, &node_ascent::open);
       ++stage, temperature *= node_plan.cooling) {
    for (int round = 0; round < node_plan.rounds; ++round, ++age) {
      rounds_.run(static_cast<float>(temperature),
                  std::min(0.9F, static_cast<float>(age + 3) / static_cast<float>(age + 6)));
    }

    rounds_.fetch();
    const bool last = stage + 1 == stages || (n > 24 && watch.must_stop());
    for (int member = 0; member < count; ++member) {
      if (ascents[member].open)
        assess(member, ascents[member], stage, temperature, last, watch.cutoff());
    }
  }
}

/// It certifies only when that is likely to prune, or at the end.
void node_bounds::assess(int member, node_ascent& ascent, int stage, double temperature, bool last,
                         i64 cutoff) {
  bounded_node& node = *ascent.node;
  const double needed =
      static_cast<double>(node.costs.units(cutoff) - node.costs.constant) / ascent.unit;
  const double value =
      rounds_.value(member) + node_plan.entropy_share * softness(node.costs.n, temperature);
  const double gain = value - std::exchange(ascent.value, value);
  const bool hopeless = last || (stage > 0 && !(value + node_plan.patience * gain > needed));
  if (!hopeless && value < needed) return;
  rounds_.propose(member, node.costs, ascent.unit, node.proof);
  certify(node, false);

  ascent.open = node.bound <= cutoff && !hopeless;
  if (node.bound <= cutoff) rounds_.weights(member, node.costs, node.weights);
}

}  // namespace admit::detail
