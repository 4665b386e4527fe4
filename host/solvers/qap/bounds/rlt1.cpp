/// The RLT1 bound (Adams and Johnson, 1994), or RLT1, by smoothed dual ascent. O(n⁴) time a
/// round, and O(n³) memory for the duals. Every shift of a block's row or column is admissible, so
/// any duals that the floats propose become a bound after one exact pass.
#include <tuple>
#include <utility>

#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/bounds/rlt1_node_rounds.hpp"
#include "solvers/qap/bounds/root_ascent.hpp"

namespace admit::detail {
namespace {

/// Fitted on QAPLIB's had, nug, scr and tai families, where the optimum is flat. The unit is the
/// gap over n².
constexpr stage_plan node_plan{.first_temperature = 0.4,
                               .cooling = {.factor = 0.85, .patience = 8},
                               .rounds = 3,
                               .most_stages = 28,
                               .entropy_share = 0.8};
constexpr int strong_branching_stages = 2;

class rlt1_root : public rlt1_rounds {
 public:
  explicit rlt1_root(bound_run& run) : rlt1_rounds(run.on, run.costs), run_(run) {}

  /// A quick pass keeps the reported bound fresh.
  static i64 next_certificate(i64 round) { return std::max(2 * round, 8 * rounds_per_step); }
  double measure_certifying() { return run_.pass().measure_quick_pass(); }
  void certify(effort how) {
    propose(run_.pass().duals());
    run_.certify(how);
  }

 private:
  bound_run& run_;
};

class rlt1 final : public qap_bound {
 public:
  explicit rlt1(const executor& on) : on_(on), rounds_(on) {}

  [[nodiscard]] memory_need memory(int n, bool dense) const override {
    return bound_run::memory(on_, n, dense) + rlt1_rounds::memory(on_, n, dense);
  }

  stop_reason bound_root(bound_run& run) override {
    return run.ascend_from_gilmore_lawler(
        [&](const leader_optimum& /*start*/) { return ascend_rlt1(run); });
  }

  void bound_nodes(std::span<bounded_node> nodes, node_effort effort,
                   search_watch& watch) override {
    std::vector<node_ascent> ascents;
    for (bounded_node& node : nodes) {
      const subproblem& costs = node.costs;
      const i64 gap = std::clamp(costs.units(watch.cutoff()) - costs.constant,
                                 subproblem::least_gap, subproblem::greatest_gap);
      ascents.push_back({&node, static_cast<double>(gap) / (costs.n * costs.n)});
    }
    for (std::span<node_ascent> left = ascents; !left.empty();) {
      const auto count = std::min<std::size_t>(left.size(), rounds_.capacity(nodes[0].costs.n));
      ascend(left.first(count), effort, watch);
      left = left.subspan(count);
    }
  }

 private:
  struct node_ascent {
    bounded_node* node;
    double unit;
    double value = 0;
    bool open = true;
  };

  void ascend(std::span<node_ascent> ascents, node_effort effort, search_watch& watch) {
    const auto count = static_cast<int>(ascents.size());
    const int n = ascents[0].node->costs.n;
    rounds_.begin(n, count);
    for (int member = 0; member < count; ++member)
      rounds_.load(member, ascents[member].node->costs, ascents[member].unit);
    const int stages =
        effort == node_effort::strong_branching ? strong_branching_stages : node_plan.most_stages;
    cooling_schedule cooling(node_plan.first_temperature, node_plan.cooling);
    for (int age = 3; std::ranges::any_of(ascents, &node_ascent::open); cooling.cool()) {
      for (int round = 0; round < node_plan.rounds; ++round)
        rounds_.run(static_cast<float>(cooling.temperature()), momentum_after(age++, 0.9F));
      rounds_.fetch();
      const bool last = cooling.stage() + 1 == stages || (n > 24 && watch.must_stop());
      for (int member = 0; member < count; ++member) {
        if (ascents[member].open) assess(member, ascents[member], cooling, last, watch.cutoff());
      }
    }
  }

  /// It certifies only when that is likely to prune, or at the end.
  void assess(int member, node_ascent& ascent, const cooling_schedule& cooling, bool last,
              i64 cutoff) {
    bounded_node& node = *ascent.node;
    const auto& [costs, proof, weights, bound] =
        std::tie(node.costs, node.proof, node.weights, node.bound);
    const double needed = static_cast<double>(costs.units(cutoff) - costs.constant) / ascent.unit;
    const double value =
        rounds_.value(member) + node_plan.likely_gain(costs.n, cooling.temperature());
    const double gain = value - std::exchange(ascent.value, value);
    const bool hopeless = last || (cooling.stage() > 0 && !cooling.may_reach(needed, value, gain));
    if (!hopeless && value < needed) return;
    rounds_.propose(member, costs, ascent.unit, proof);
    proof.complete(on_.host().for_one_thread(), costs);
    bound = std::max(bound, costs.fixed_point(proof.total));
    ascent.open = bound <= cutoff && !hopeless;
    if (bound <= cutoff) rounds_.weights(member, costs, weights);
  }

  const executor& on_;
  rlt1_node_rounds rounds_;
};

}  // namespace

stop_reason ascend_rlt1(bound_run& run) {
  if (const auto reason = run.must_stop()) return *reason;
  return smooth_ascent<rlt1_root>(run).ascend();
}

std::unique_ptr<qap_bound> make_rlt1(const executor& on) { return std::make_unique<rlt1>(on); }

}  // namespace admit::detail
