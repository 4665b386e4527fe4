/// What is known of any stored instance's costs.
#pragma once

#include <string>

#include "admit/common.hpp"
#include "admit/error.hpp"
#include "core/types.hpp"

namespace admit::detail {

template <class T>
constexpr bool is_infinite(T cost) {
  return cost == infinity<T> || cost == -infinity<T>;
}

/// For a real cost that is infinite, or whole and in range.
inline i64 as_integer_cost(double cost) {
  return is_infinite(cost) ? (cost > 0 ? 1 : -1) * infinity<i64> : static_cast<i64>(cost);
}

struct cost_facts {
  /// M: no finite term of the objective is greater in size.
  long double magnitude = 0;
  /// The name of the first entry that is +∞, and of the first that is -∞, or "".
  std::string positive_infinity{};
  std::string negative_infinity{};
  u64 fingerprint = 0;
  bool restricted = false;  ///< Entries were forbidden afterwards, in either sense.

  [[nodiscard]] bool has_forbidden() const {
    return restricted || !positive_infinity.empty() || !negative_infinity.empty();
  }
  /// Why the objective has no optimum in this sense, or "".
  [[nodiscard]] std::string unbounded(sense goal) const {
    const std::string& entry = goal == sense::minimize ? negative_infinity : positive_infinity;
    return entry.empty() ? entry : entry + " is infinite on the side that the objective seeks";
  }
  void require_bounded(sense goal) const {
    if (const std::string fault = unbounded(goal); !fault.empty()) throw input_error(fault);
  }
};

}  // namespace admit::detail
