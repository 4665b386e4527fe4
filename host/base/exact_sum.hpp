/// Sums without rounding.
#pragma once

#include <cmath>
#include <compare>
#include <concepts>
#include <vector>

#include "admit/common.hpp"
#include "base/types.hpp"

namespace admit::detail {

template <class Wide>
struct exact_pair;
template <class Wide>
class exact_sum;

/// The sum of two numbers, as its rounded value and the error of that (Knuth's TwoSum).
template <std::floating_point Real>
struct exact_pair<Real> {
  explicit exact_pair(Real a, Real b = 0) : high(a + b) {
    const Real from_b = high - a;
    low = std::isfinite(high) ? (a - (high - from_b)) + (b - from_b) : 0;
  }
  auto operator<=>(const exact_pair&) const = default;

  Real high;
  Real low;
};

template <>
struct exact_pair<i64> {
  explicit exact_pair(i128 a, i128 b = 0) : high(a + b) {}
  auto operator<=>(const exact_pair&) const = default;

  i128 high;
  static constexpr i128 low = 0;
};

/// Shewchuk's expansion: numbers of rising size whose bits do not overlap.
template <std::floating_point Real>
class exact_sum<Real> {
 public:
  void add(Real term) {
    std::size_t kept = 0;
    for (const Real part : parts_) {
      const exact_pair<Real> sum(term, part);
      if (sum.low != 0) parts_[kept++] = sum.low;
      term = sum.high;
    }
    parts_.resize(kept);
    if (term != 0) parts_.push_back(term);
  }

  /// The sign of this less the other.
  [[nodiscard]] int compare(const exact_sum& other) const {
    exact_sum difference = *this;
    for (const Real part : other.parts_) difference.add(-part);
    return difference.sign();
  }

  [[nodiscard]] bool in_range() const { return std::isfinite(nearest()); }

  /// Within one unit of the last place.
  [[nodiscard]] Real nearest() const {
    Real sum = 0;
    for (const Real part : parts_) sum += part;
    return sum;
  }

  /// The nearest double that is at most the sum, or with `sign` -1 at least the sum.
  [[nodiscard]] double rounded_down(int sign = 1) const {
    for (auto value = static_cast<double>(nearest());;
         value = std::nextafter(value, -sign * infinity<double>)) {
      exact_sum rest = *this;
      rest.add(-value);
      if (sign * rest.sign() >= 0) return value + 0.0;
    }
  }

 private:
  [[nodiscard]] int sign() const {
    return parts_.empty() ? 0 : (parts_.back() > 0 ? 1 : 0) - (parts_.back() < 0 ? 1 : 0);
  }

  std::vector<Real> parts_;
};

template <>
class exact_sum<i64> {
 public:
  void add(i128 term) { total_ += term; }
  [[nodiscard]] bool in_range() const { return clamped<i128>(total_, infinity<i64>) == total_; }
  [[nodiscard]] i64 nearest() const { return static_cast<i64>(total_); }
  [[nodiscard]] i64 rounded_down(int /*sign*/ = 1) const { return nearest(); }

 private:
  i128 total_ = 0;
};

}  // namespace admit::detail
