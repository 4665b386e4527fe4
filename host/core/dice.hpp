/// The generators' random numbers.
#pragma once

#include <random>

#include "core/types.hpp"

namespace admit::detail {

/// The standard fixes this engine's output, but not that of its distributions.
class dice {
 public:
  explicit dice(u64 seed) : engine_(seed) {}
  i64 below(i64 end) { return static_cast<i64>(engine_() % static_cast<u64>(end)); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace admit::detail
