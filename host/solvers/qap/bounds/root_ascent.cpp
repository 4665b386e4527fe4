#include "solvers/qap/bounds/root_ascent.hpp"

#include <cmath>

namespace admit::detail {
namespace {

// The constants were fitted on QAPLIB's bur, chr, els, had, nug, rou, ste and tai families.

/// Below this, the rounding of floats is as large as the temperature.
constexpr double coldest = 1e-6;
/// A step lowers the temperature's logarithm by this at most. It is half as long when a round still
/// gains `brisk_gain` times the temperature in each block.
constexpr double longest_step = 0.3;
constexpr double brisk_gain = 1e-3;
/// Softness costs the bound about the temperature in each block. This share of the gap is ignored.
constexpr double negligible = 1.5e-4;
constexpr double long_run = 400;

/// A dual moves by about the temperature in a round, so a short run must be hot.
double first_temperature(double rounds) { return std::clamp(10 / rounds, 0.03, 0.6); }
double last_temperature(double rounds) { return 0.1 * std::pow(rounds, -1.2); }

}  // namespace

root_cooling::root_cooling(int n)
    : blocks_(static_cast<double>(n) * n), schedule_(1, {std::exp(-longest_step), brisk_gain}) {}

float root_cooling::temperature(i64 round, double planned) {
  const auto done = static_cast<double>(round);
  planned = std::max(planned, done + 1);
  const double first = first_temperature(planned);
  // A long run holds the temperature between steps, or its gains would only reflect the cooling.
  const double along = planned > long_run ? static_cast<double>(stepped_at_) : done;
  const double curve = std::pow(last_temperature(planned) / first, along / planned);
  // A caller who wants still more rounds gets the slow cooling that can use them.
  const double stepped =
      schedule_.temperature() * (frozen() ? static_cast<double>(frozen_at_) / done : 1);
  last_ = std::max(first * std::min(stepped, curve), coldest);
  return static_cast<float>(last_);
}

void root_cooling::step(std::span<const double> values, double gap, i64 round) {
  stepped_at_ = round;
  if (frozen()) return;
  // The first rounds after a step only answer the step itself.
  const auto settled = values.subspan(values.size() / 2 + 1);
  const double gain = (settled.back() - settled.front()) / static_cast<double>(settled.size() - 1);
  schedule_.cool(gain / (last_ * blocks_));
  if (last_ <= std::max(coldest, negligible * std::min(gap / blocks_, 1.0))) frozen_at_ = round;
}

}  // namespace admit::detail
