/// The LP bound of an axial or planar problem, by block-coordinate ascent on its entropically
/// smoothed dual, which is multi-marginal Sinkhorn scaling (Sinkhorn, 1964) in the log domain.
/// O(cells) time a round. Floats only propose the duals: `reduced_costs` takes them over exactly.
#include <algorithm>
#include <numeric>

#include "solvers/ascent/cooling.hpp"
#include "solvers/multi_index/run.hpp"

namespace admit::detail {
namespace {

struct effort {
  double patience;  ///< A gain, in temperatures per chosen cell, that halves the speed of cooling.
  double loss;      ///< The share of the bound or the gap that may be left to softness.
};
constexpr effort rough_effort{0.02, 0.05};
constexpr effort full_effort{0.001, 0.001};

constexpr i64 default_rounds = 4000;
constexpr float greatest_momentum = 0.95F;
constexpr int rounds_per_step = soft_round_group::most_rounds;
/// Floats are made afresh from the exact costs once the temperature has fallen by this factor.
constexpr double fall_per_stage = 64;

/// The floats of one stage. Their unit is the temperature at its start.
class soft_rounds {
 public:
  soft_rounds(const reduced_costs& exact, double unit)
      : on_(exact.on),
        layout_(exact.layout),
        unit_(unit),
        kernels_(kernels_for<class_kernels<total_weight>>(on_)),
        costs_(on_, i64{layout_.lines} * pitch_of(layout_.length)),
        duals_(on_, layout_.classes() + float_padding),
        last_(on_, i64{2} * layout_.classes()) {
    kernels_for<cell_kernels>(on_).to_floats(
        on_, {layout_.lines, layout_.length},
        {layout_.length, exact.local(), 1 / unit, costs_.data()});
    duals_.clear();
    last_.clear();
    std::vector<float> caps;
    for (int part = 0; part < layout_.parts; ++part) {
      passes_.emplace_back(layout_, part);
      if (partials_.size() < passes_.back().size())
        partials_ = buffer<float>(on_, passes_.back().size());
      for (int one = layout_.starts[part]; one < layout_.starts[part + 1]; ++one) {
        caps.push_back(layout_.exact(part) ? infinity<float>
                                           : static_cast<float>(-exact.duals()[one] / unit));
      }
    }
    caps_ = buffer<float>(on_, caps);
    // The soft bound is the sum of the duals only after a partition that is used in full.
    std::rotate(passes_.begin(), passes_.begin() + layout_.first_exact() + 1, passes_.end());
    if (layout_.cells() <= steps_.fused_cells) local_passes_ = {on_, passes_};
    group_ = {local_passes_.data(),
              layout_.parts,
              costs_.data(),
              partials_.data(),
              0,
              {layout_.classes(), 0, caps_.data(), duals_.data(), last_.data()}};
    group_.halfway = last_.data() + layout_.classes();
  }

  /// The rounds of a step have one temperature. Fused ones start only when their result is asked
  /// for.
  void run(double temperature, float momentum) {
    const float scaled = group_.temperature = static_cast<float>(temperature / unit_);
    group_.carry.momentum = group_.momenta.at(group_.rounds++) = momentum;
    if (local_passes_.size() > 0) return;
    for (const class_pass& pass : passes_) {
      kernels_.reduce(on_, pass, {costs_.data(), duals_.data(), 1 / scaled}, partials_.data());
      steps_.soft_step(on_, {ceil_div(pass.classes, class_strip)},
                       {pass, partials_.data(), scaled, caps_.data(), duals_.data()});
    }
    steps_.momentum(on_, {1}, group_.carry);
    if (group_.rounds == rounds_per_step / 2)
      on_.copy(group_.halfway, last_.data(), layout_.classes() * sizeof(float));
  }

  /// Ends a step, waits, and returns the duals in fixed point: the last, and those of halfway. Any
  /// will do, so even NaN only has to become some number.
  std::array<std::vector<i64>, 2> proposals() {
    if (local_passes_.size() > 0 && group_.rounds > 0) steps_.fused_rounds(on_, group_);
    group_.rounds = 0;
    std::array<std::vector<i64>, 2> amounts;
    for (int at = 0; const float dual : last_.to_host())
      amounts.at(at++ / layout_.classes())
          .push_back(std::isnan(dual) ? 0 : static_cast<i64>(clamped(dual * unit_, 0x1p58)));
    return amounts;
  }

 private:
  const executor& on_;
  partitions layout_;
  double unit_;
  class_kernels<total_weight> kernels_;
  cell_kernels steps_ = kernels_for<cell_kernels>(on_);
  std::vector<class_pass> passes_;
  buffer<class_pass> local_passes_;  ///< Only for fused rounds.
  soft_round_group group_{};
  buffer<float> costs_;
  buffer<float> duals_;
  buffer<float> last_;
  buffer<float> caps_;
  buffer<float> partials_;
};

class ascent {
 public:
  ascent(multi_index_run& run, double share, bool rough)
      : run_(run),
        chosen_(run.costs.layout.chosen),
        effort_(rough ? rough_effort : full_effort),
        start_(run.clock.elapsed()),
        end_(start_ + share * run.clock.remaining()),
        hottest_(static_cast<double>(run.costs.spread) / 16),
        cooling_(hottest_, {std::exp(-0.7), effort_.patience}) {}

  stop_reason run() {
    std::optional<stop_reason> reason = run_.must_stop();
    while (!reason && hottest_ >= 1) {
      soft_rounds rounds(run_.costs, cooling_.temperature());
      const double coldest = cooling_.temperature() / fall_per_stage;
      for (age_ = 0; !reason && cooling_.temperature() > coldest;) reason = step(rounds);
      run_.costs.shift(rounds.proposals()[0]);
      run_.keep_duals();
      run_.report();
    }
    return reason.value_or(stop_reason::finished);
  }

 private:
  /// Cools the faster, the less the soft bound still gains at this temperature.
  std::optional<stop_reason> step(soft_rounds& rounds) {
    for (int round = 0; round < rounds_per_step; ++round, ++run_.rounds, ++age_) {
      if (const auto reason = run_.must_stop()) return reason;
      rounds.run(cooling_.temperature(), momentum_after(age_, greatest_momentum));
      run_.report();
    }
    std::array<double, 2> values{};
    std::ranges::transform(
        rounds.proposals(), values.rbegin(), [&](const std::vector<i64>& amounts) {
          return static_cast<double>(
              std::accumulate(amounts.begin(), amounts.end(), run_.costs.bound()));
        });
    const double goal = last_temperature(values[1]);
    if (cooling_.temperature() <= goal) return stop_reason::finished;
    const double gain = std::abs(values[1] - values[0]) / (cooling_.temperature() * chosen_);
    const double steps = steps_left();
    if (steps < 1 && run_.clock.elapsed() > end_) return stop_reason::time_limit;
    cooling_.cool(gain,
                  std::min(1.0, std::log(cooling_.temperature() / goal) / std::max(steps, 1.0)));
    return std::nullopt;
  }

  /// Softness costs the bound about the temperature for each chosen cell.
  [[nodiscard]] double last_temperature(double bound) const {
    const double scale = std::min(std::abs(bound), static_cast<double>(run_.best.cutoff()) - bound);
    const double loss = std::max(effort_.loss * scale, 0.05 * static_cast<double>(run_.costs.step));
    return std::max({loss / chosen_, hottest_ * 1e-9, 1.0});
  }

  [[nodiscard]] double steps_left() const {
    const auto done = static_cast<double>(run_.rounds);
    const double now = run_.clock.elapsed();
    const auto allowed = static_cast<double>(
        run_.options.rounds.value_or(std::max<i64>(default_rounds, run_.rounds + 1)));
    return std::min(allowed - done, done * (end_ - now) / (now - start_)) / rounds_per_step;
  }

  multi_index_run& run_;
  double chosen_;
  effort effort_;
  double start_;
  double end_;
  double hottest_;
  cooling_schedule cooling_;
  int age_ = 0;
};

}  // namespace

stop_reason ascend_smoothly(multi_index_run& run, double share, bool rough) {
  return ascent(run, share, rough).run();
}

}  // namespace admit::detail
