/// The smoothed ascent: floats propose duals, and the exact pass certifies them.
#include <algorithm>

#include "solvers/ascent/cooling.hpp"
#include "solvers/qap/bounds/bound_run.hpp"
#include "solvers/qap/bounds/rlt1_rounds.hpp"
#include "solvers/qap/bounds/rlt2_rounds.hpp"

namespace admit::detail {
namespace {

constexpr i64 default_round_limit = 4000;
constexpr i64 rounds_per_step = rlt1_rounds::history;

/// What the last pass costs, in rounds, with quick and with full effort.
constexpr double quick_pass_rounds = 8;
constexpr double full_pass_rounds = 30;

/// A level has rounds, and an exact pass.
class rlt1_root : public rlt1_rounds {
 public:
  explicit rlt1_root(bound_run& run) : rlt1_rounds(run.on, run.costs), run_(run) {}

  /// A quick pass keeps the reported bound fresh.
  static i64 next_certificate(i64 round) { return std::max(2 * round, 8 * rounds_per_step); }
  double measure_certifying() { return run_.pass.measure_quick_pass(); }
  void certify(effort how) {
    propose(run_.pass.duals());
    run_.certify(how);
  }

 private:
  bound_run& run_;
};

/// It works on what the best level-1 duals leave.
class rlt2_root {
 public:
  explicit rlt2_root(bound_run& run)
      : run_(run),
        first_(run.best()),
        root_(subproblem::of(run.on.host(), run.costs, first_, run.cutoff())),
        rounds_(run.on, run.on.host(), root_, root_.units(run.cutoff())) {}

  /// Small instances are often closed long before the ascent is cold.
  static i64 next_certificate(i64 round) {
    return round + std::max(2 * rounds_per_step, round / 4);
  }
  bool run(float temperature, const std::function<bool()>& /*abandon*/) {
    rounds_.run(temperature);
    values_[done_++ % rounds_per_step] = rounds_.value();
    return true;
  }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] double unit() const { return std::ldexp(rounds_.unit, root_.shift); }
  static double measure_certifying() { return 0; }  // The rounds are dear enough to reckon it in.
  void certify(effort /*how*/) {
    const double start = run_.clock.elapsed();
    if (const auto proof = rounds_.certify())
      run_.record(composed(first_, root_, *proof), proof->first.assignment, start);
  }

 private:
  bound_run& run_;
  qap_certificate first_;
  subproblem root_;
  rlt2_rounds rounds_;
  std::vector<double> values_ = std::vector<double>(rounds_per_step);
  i64 done_ = 0;
};

template <class Level>
class smooth_ascent {
 public:
  explicit smooth_ascent(bound_run& run)
      : run_(run),
        rounds_(run),
        cooling_(run.costs.n()),
        pass_seconds_(run.clock.limit() < infinity<double> ? rounds_.measure_certifying() : 0),
        start_(run.clock.elapsed()) {}

  stop_reason ascend() {
    const stop_reason reason = iterate();
    if (run_.rounds > 0 && !run_.settled()) rounds_.certify(effort::full);
    return run_.clock.interrupted() ? stop_reason::interrupted : reason;
  }

 private:
  stop_reason iterate() {
    const i64 limit = run_.round_limit.value_or(default_round_limit);
    while (true) {
      if (const auto reason = run_.must_stop()) return *reason;
      const double affordable = affordable_rounds();
      if (affordable < 1) return stop_reason::time_limit;
      const double planned = std::min<double>(limit, static_cast<double>(run_.rounds) + affordable);
      const float temperature = cooling_.temperature(run_.rounds, planned);
      if (!rounds_.run(temperature, [&] { return run_.clock.must_stop(); })) continue;
      observe(++run_.rounds);
      if (!run_.round_limit && (cooling_.frozen() || run_.rounds == limit)) {
        // Freezing early because time ran short is still the time limit's doing.
        return affordable < 2 * rounds_per_step ? stop_reason::time_limit : stop_reason::finished;
      }
      if (run_.rounds == next_certificate_ && run_.rounds < limit &&
          !(affordable * round_seconds_ < 2 * pass_seconds_)) {
        rounds_.certify(effort::quick);
        next_certificate_ = Level::next_certificate(run_.rounds);
      }
    }
  }

  /// The only place where the rounds wait for a device.
  void observe(i64 done) {
    const bool step = done % rounds_per_step == 0;
    const bool first_timed = done == 1 && run_.clock.limit() < infinity<double>;
    if (step) cooling_.step(rounds_.values(), run_.gap() / rounds_.unit(), done);
    if (first_timed) run_.on.synchronize();
    if (step || first_timed || run_.on.traits().shares_host_memory) {
      round_seconds_ = (run_.clock.elapsed() - start_) / static_cast<double>(done);
    }
    run_.report();
  }

  /// The rounds that still fit before the last pass must begin.
  [[nodiscard]] double affordable_rounds() const {
    if (round_seconds_ == 0) return run_.clock.remaining() > pass_seconds_ ? infinity<double> : 0;
    const double all = run_.clock.limit() / round_seconds_;
    return run_.clock.remaining() / round_seconds_ -
           std::max(pass_seconds_ / round_seconds_,
                    pass_seconds_ > 0 ? std::min(all / 5, full_pass_rounds)
                                      : std::clamp(all / 5, quick_pass_rounds, full_pass_rounds));
  }

  bound_run& run_;
  Level rounds_;
  cooling cooling_;
  double pass_seconds_;  ///< Of a quick pass, if that was measured.
  double start_;
  double round_seconds_ = 0;
  i64 next_certificate_ = Level::next_certificate(0);
};

}  // namespace

stop_reason ascend_smoothly(bound_run& run) {
  if (const auto reason = run.must_stop()) return *reason;
  return smooth_ascent<rlt1_root>(run).ascend();
}

/// The rounds of level 1 are too cheap to count.
stop_reason ascend_rlt2(bound_run& run) {
  const std::optional<i64> limit =
      std::exchange(run.round_limit, std::min<i64>(run.round_limit.value_or(200), 200));
  ascend_smoothly(run);
  run.search_assignments();
  run.round_limit = limit;
  run.rounds = 0;
  if (const auto reason = run.must_stop()) return *reason;
  return smooth_ascent<rlt2_root>(run).ascend();
}

}  // namespace admit::detail
