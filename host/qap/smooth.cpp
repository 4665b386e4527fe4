/// The smoothed ascent: floats propose duals, and the exact pass certifies them.
#include <algorithm>

#include "qap/bound_run.hpp"
#include "qap/cooling.hpp"
#include "qap/smooth_rounds.hpp"

namespace admit::detail {
namespace {

constexpr i64 default_round_limit = 4000;
constexpr i64 rounds_per_step = smooth_rounds::history;
/// A quick pass keeps the reported bound fresh. It comes after this many rounds, and at each
/// double.
constexpr i64 first_certificate = 8 * rounds_per_step;

/// What the last pass costs, in rounds, with quick and with full effort.
constexpr double quick_pass_rounds = 8;
constexpr double full_pass_rounds = 30;

class smooth_ascent {
 public:
  explicit smooth_ascent(bound_run& run)
      : run_(run),
        rounds_(run.on, run.costs),
        cooling_(run.costs.n()),
        start_(run.clock.elapsed()) {}

  stop_reason ascend() {
    const stop_reason reason = iterate();
    if (run_.rounds > 0 && !run_.settled()) certify(effort::full);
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
      if (run_.rounds == next_certificate_ && run_.rounds < limit) {
        certify(effort::quick);
        next_certificate_ *= 2;
      }
    }
  }

  /// The only place where the rounds wait for a device.
  void observe(i64 done) {
    const bool step = done % rounds_per_step == 0;
    const bool first_timed = done == 1 && run_.clock.limit() < infinity<double>;
    if (step) cooling_.step(rounds_.values(), run_.gap() / rounds_.unit(), done);
    if (first_timed) run_.on.synchronize();
    if (step || first_timed || !run_.on.on_device()) {
      round_seconds_ = (run_.clock.elapsed() - start_) / static_cast<double>(done);
    }
    run_.report();
  }

  /// The rounds that still fit before the last pass must begin.
  [[nodiscard]] double affordable_rounds() const {
    if (round_seconds_ == 0) return infinity<double>;
    const double all = run_.clock.limit() / round_seconds_;
    return run_.clock.remaining() / round_seconds_ -
           std::clamp(all / 5, quick_pass_rounds, full_pass_rounds);
  }

  void certify(effort how) {
    rounds_.propose(run_.pass.duals());
    run_.certify(how);
  }

  bound_run& run_;
  smooth_rounds rounds_;
  cooling cooling_;
  double start_;
  double round_seconds_ = 0;
  i64 next_certificate_ = first_certificate;
};

}  // namespace

stop_reason ascend_smoothly(bound_run& run) {
  if (const auto reason = run.must_stop()) return *reason;
  return smooth_ascent(run).ascend();
}

}  // namespace admit::detail
