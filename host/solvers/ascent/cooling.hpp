/// The temperature of the smoothed ascent, in units of the mean size of a pair's cost.
#pragma once

#include <span>

#include "base/types.hpp"

namespace admit::detail {

/// Nesterov's momentum for an ascent of this many rounds so far.
inline float momentum_after(i64 rounds) {
  const auto age = static_cast<float>(rounds);
  return smaller(0.98F, age / (age + 3));
}

/// Two rules, of which the colder wins. One cools in steps, as fast as the duals keep up. The other
/// is a geometric curve that reaches a useful temperature by the last round there is room for.
class cooling {
 public:
  explicit cooling(int n) : blocks_(static_cast<double>(n) * n) {}

  /// For round `round` of `planned`.
  float temperature(i64 round, double planned);
  /// Takes the soft bounds of the rounds since the last step, and the gap, in the same units.
  void step(std::span<const double> values, double gap, i64 round);
  /// Whether further cooling would gain too little.
  [[nodiscard]] bool frozen() const { return frozen_at_ > 0; }

 private:
  double blocks_;
  double stepped_ = 1;  ///< The first rule's share of the starting temperature.
  double last_ = 0;
  i64 stepped_at_ = 0;
  i64 frozen_at_ = 0;
};

}  // namespace admit::detail
