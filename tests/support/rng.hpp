/// Seeded random data, and loops over all permutations.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <random>
#include <vector>

namespace admit::test {

class rng {
 public:
  explicit rng(std::uint64_t seed) : engine_(seed) {}

  /// Both ends are included.
  template <class T>
  T between(T least, T greatest) {
    if constexpr (std::is_integral_v<T>) {
      return std::uniform_int_distribution<T>(least, greatest)(engine_);
    } else {
      return std::uniform_real_distribution<T>(least, greatest)(engine_);
    }
  }
  bool chance(double share) { return between(0.0, 1.0) < share; }

  template <class T>
  std::vector<T> values(std::int64_t count, T least, T greatest) {
    std::vector<T> all(count);
    for (T& value : all) value = between(least, greatest);
    return all;
  }

 private:
  std::mt19937_64 engine_;
};

inline std::vector<std::int32_t> identity(std::int64_t n) {
  std::vector<std::int32_t> p(n);
  std::iota(p.begin(), p.end(), 0);
  return p;
}

template <class Visit>
void for_each_permutation(std::int64_t n, Visit visit) {
  auto p = identity(n);
  do {
    visit(p);
  } while (std::ranges::next_permutation(p).found);
}

}  // namespace admit::test
