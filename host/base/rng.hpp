/// Random numbers that are the same on every machine.
#pragma once

#include <concepts>
#include <random>
#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// The standard fixes this engine's output, but not that of its distributions.
class rng {
 public:
  explicit rng(u64 seed) : engine_(seed) {}
  i64 below(i64 end) { return static_cast<i64>(engine_() % static_cast<u64>(end)); }

  u64 any() { return engine_(); }
  template <class T>
  void shuffle(std::vector<T>& items) {
    for (i64 left = std::ssize(items); left > 1; --left)
      std::ranges::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace admit::detail
