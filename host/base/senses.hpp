/// Minimising and maximising, as one.
#pragma once

#include "admit/common.hpp"

namespace admit::detail {

/// Costs times this are to be minimised.
constexpr int sign_of(sense goal) { return goal == sense::minimize ? 1 : -1; }

inline bool is_better(const number& value, const number& other, sense goal) {
  return goal == sense::minimize ? value < other : value > other;
}

}  // namespace admit::detail
