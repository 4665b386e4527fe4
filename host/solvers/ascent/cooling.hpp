/// The cooling schedule of every smoothed dual ascent (entropic smoothing: Nesterov, 2005).
/// A soft minimum at temperature t loses at most t · log₂(terms), and a dual moves by about t in a
/// round. So the temperature falls geometrically, and more slowly while the bound still gains.
#pragma once

#include <algorithm>
#include <cmath>

#include "admit/common.hpp"
#include "base/types.hpp"

namespace admit::detail {

/// Nesterov's momentum for an ascent of this many rounds so far.
inline float momentum_after(i64 rounds, float greatest = 0.98F) {
  const auto age = static_cast<float>(rounds);
  return std::min(greatest, age / (age + 3));
}

struct cooling_plan {
  /// A stage multiplies the temperature by this, or by more if the bound is still gaining.
  double factor;
  /// The gain, in temperatures, at which a stage cools half as fast.
  double brisk_gain = infinity<double>;
  /// An ascent that aims at a cutoff gives up when so many more stages like the last would miss it.
  double patience = infinity<double>;
};

class cooling_schedule {
 public:
  cooling_schedule(double first_temperature, const cooling_plan& plan)
      : plan_(plan), temperature_(first_temperature) {}

  [[nodiscard]] double temperature() const { return temperature_; }
  [[nodiscard]] int stage() const { return stage_; }

  /// Ends a stage. The temperature's logarithm falls by at least `least_step`, to meet a deadline.
  void cool(double gain = 0, double least_step = 0) {
    const double slowed = std::pow(plan_.factor, 1 / (1 + std::max(0.0, gain / plan_.brisk_gain)));
    temperature_ *= std::min(slowed, std::exp(-least_step));
    ++stage_;
  }

  [[nodiscard]] bool may_reach(double target, double value, double last_gain) const {
    return value + plan_.patience * last_gain > target;
  }

 private:
  cooling_plan plan_;
  double temperature_;
  int stage_ = 0;
};

}  // namespace admit::detail
