/// The smoothed dual ascent at the root, for RLT1 and RLT2. Floats propose duals and an exact pass
/// certifies them, so the invariant is only that the run keeps the best certified bound.
#pragma once

#include <algorithm>

#include "solvers/ascent/cooling.hpp"
#include "solvers/qap/bounds/bound_run.hpp"
#include "solvers/qap/bounds/rlt1_rounds.hpp"

namespace admit::detail {

inline constexpr i64 rounds_per_step = rlt1_rounds::history;

/// The temperature at the root, in units of the mean size of a pair's cost. It is the colder of the
/// adaptive schedule and a geometric curve that gets cold enough by the last round there is room
/// for.
class root_cooling {
 public:
  explicit root_cooling(int n);

  /// For round `round` of `planned`.
  float temperature(i64 round, double planned);
  /// Takes the soft bounds of the rounds since the last step, and the gap, in the same units.
  void step(std::span<const double> values, double gap, i64 round);
  /// Whether further cooling would gain too little.
  [[nodiscard]] bool frozen() const { return frozen_at_ > 0; }

 private:
  double blocks_;
  cooling_schedule schedule_;  ///< As a share of the first temperature.
  double last_ = 0;
  i64 stepped_at_ = 0;
  i64 frozen_at_ = 0;
};

/// A `Level` has rounds, and an exact pass that certifies them.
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
  static constexpr i64 default_round_limit = 4000;
  /// What the last pass costs, in rounds, with quick and with full effort.
  static constexpr double quick_pass_rounds = 8;
  static constexpr double full_pass_rounds = 30;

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
  root_cooling cooling_;
  double pass_seconds_;  ///< Of a quick pass, if that was measured.
  double start_;
  double round_seconds_ = 0;
  i64 next_certificate_ = Level::next_certificate(0);
};

/// RLT2 starts from its result.
stop_reason ascend_rlt1(bound_run& run);

}  // namespace admit::detail
