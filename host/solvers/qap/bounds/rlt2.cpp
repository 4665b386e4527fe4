/// The RLT2 bound (Adams, Guignard, Hahn and Hightower, 2007), or level 2, by smoothed dual ascent
/// on what RLT1 leaves. O(n⁶) time a round, and O(n⁵) memory. A triple of assignments costs
/// nothing, so the duals of its three pairs may add up to at most 0.
#include <utility>

#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/bounds/rlt2_rounds.hpp"
#include "solvers/qap/bounds/root_ascent.hpp"

namespace admit::detail {
namespace {

constexpr stage_plan rlt2_plan{.first_temperature = 0.06,
                               .cooling = {.factor = 0.8, .patience = 5},
                               .rounds = 8,
                               .most_stages = 30,
                               .entropy_share = 1.7};

/// It works on what the best RLT1 duals leave.
class rlt2_root {
 public:
  explicit rlt2_root(bound_run& run)
      : run_(run),
        first_(run.best()),
        root_(subproblem::of(run.on.host(), run.costs, first_, run.cutoff())),
        rounds_(run.on, root_, root_.units(run.cutoff()), rounds_per_step) {}

  /// Small instances are often closed long before the ascent is cold.
  static i64 next_certificate(i64 round) {
    return round + std::max(2 * rounds_per_step, round / 4);
  }
  bool run(float temperature, const std::function<bool()>& /*abandon*/) {
    rounds_.run(temperature);

    return true;
  }
  std::span<const double> values() { return rounds_.values(); }
  [[nodiscard]] double unit() const { return std::ldexp(rounds_.unit, root_.shift); }
  static double measure_certifying() { return 0; }  // The rounds are dear enough to reckon it in.
  void certify(effort /*how*/) {
    const double start = run_.clock.elapsed();
    if (const auto proof = rounds_.certify())
      run_.record(composed(first_, root_, *proof), proof->leaders.assignment, start);
  }

 private:
  bound_run& run_;
  qap_certificate first_;
  subproblem root_;
  rlt2_rounds rounds_;
};

class rlt2 final : public qap_bound {
 public:
  explicit rlt2(const executor& on) : on_(on) {}

  [[nodiscard]] stage_cost cost(const qap_profile& problem) const override {
    stage_cost own = make_rlt1(on_)->cost(problem);
    own.step = problem.power(6) / 4;
    own.bytes = own.bytes + rlt2_rounds::memory(on_, problem.n);
    return own;
  }

  /// The rounds of RLT1 are too cheap to count.
  stop_reason bound_root(bound_run& run) override {
    return run.ascend_from_gilmore_lawler([&](const leader_optimum& /*start*/) {
      const std::optional<i64> limit =
          std::exchange(run.round_limit, std::min<i64>(run.round_limit.value_or(200), 200));
      ascend_rlt1(run);
      run.search_assignments();
      run.round_limit = limit;
      run.rounds = 0;
      if (const auto reason = run.must_stop()) return *reason;
      return smooth_ascent<rlt2_root>(run).ascend();
    });
  }

  void bound_nodes(std::span<bounded_node> nodes, node_effort /*effort*/,
                   search_watch& watch) override {
    for (bounded_node& node : nodes)
      node.bound = std::max(node.bound, node.costs.fixed_point(ascend(node.costs, watch)));
  }

 private:
  /// Ascends for as long as that may still pass the cutoff, and returns a bound in the node's
  /// units.
  [[nodiscard]] i64 ascend(const subproblem& node, search_watch& watch) const {
    const auto gap = [&] { return node.units(watch.cutoff()) - node.constant; };
    rlt2_rounds rounds(on_, node, gap());
    cooling_schedule cooling(rlt2_plan.first_temperature, rlt2_plan.cooling);
    i64 best = node.constant;
    for (double before = 0;
         cooling.stage() < rlt2_plan.most_stages && best <= node.constant + gap(); cooling.cool()) {
      for (int round = 0; round < rlt2_plan.rounds; ++round) {
        if (watch.must_stop()) return best;
        rounds.run(static_cast<float>(cooling.temperature()));
      }
      const double value =
          (rounds.values()[0] + rlt2_plan.likely_gain(node.n, cooling.temperature())) * rounds.unit;
      const double gain = value - std::exchange(before, value);
      if (cooling.stage() > 2 && !cooling.may_reach(static_cast<double>(gap()), value, gain)) break;
      if (value < static_cast<double>(gap())) continue;
      if (const auto proof = rounds.certify()) best = std::max(best, proof->total);
    }
    return best;
  }

  const executor& on_;
};

}  // namespace

std::unique_ptr<qap_bound> make_rlt2(const executor& on) { return std::make_unique<rlt2>(on); }

}  // namespace admit::detail
