/// The targets of an iterative-deepening search (Korf, 1985), each of which aims at a tree some
/// times the last.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/types.hpp"

namespace admit::detail {

class rising_targets {
 public:
  /// `nodes` were bounded in the last pass. The target is the cutoff, or a multiple of `step`.
  template <class FirstRise>
  i64 next(i64 proved, i64 nodes, i64 cutoff, i64 step, FirstRise first_rise) {
    constexpr double target_growth = 6;
    const double growth = std::log(static_cast<double>(nodes + 8) /
                                   static_cast<double>(std::exchange(last_nodes_, nodes) + 8));
    const double rise =
        last_start_
            ? static_cast<double>(proved - *last_start_) *
                      std::clamp(std::log(target_growth) / std::max(growth, 1e-3), 0.5, 1.5) +
                  1
            : first_rise();
    last_start_ = proved;
    // A last pass would have to be repeated nearly in full, so a target near the end goes all the
    // way.
    if (static_cast<double>(cutoff - proved) < 1.5 * rise) return cutoff;
    const i64 target = proved + std::max(static_cast<i64>(rise), step);
    return target - (target % step + step) % step;
  }

 private:
  std::optional<i64> last_start_;
  i64 last_nodes_ = 0;
};

}  // namespace admit::detail
