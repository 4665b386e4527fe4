#include "runtime/machine.hpp"

#include <algorithm>
#include <chrono>
#include <vector>

namespace admit::detail {
namespace {

/// The fastest of a few trials counts, since a busy machine only ever slows one down.
double time_min_plus_loop() {
  constexpr int entries = 4096;
  constexpr int passes = 24;
  std::vector<float> costs(entries, 1);
  std::vector<float> least(entries, 1e9F);
  double seconds = 1;
  for (int trial = 0; trial < 8; ++trial) {
    const auto start = std::chrono::steady_clock::now();
    for (int pass = 0; pass < passes; ++pass) {
      const volatile float offset = least[pass];
      const float shift = offset;
      for (int at = 0; at < entries; ++at) least[at] = smaller(least[at], costs[at] + shift);
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    seconds = std::clamp(taken.count(), 1e-6, seconds);
  }
  constexpr double work_per_entry = 0.5;
  return work_per_entry * entries * passes / seconds;
}

}  // namespace

double measured_host_rate() {
  static const double rate = time_min_plus_loop();
  return rate;
}

}  // namespace admit::detail
