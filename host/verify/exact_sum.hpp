/// Sums without rounding, for the checkers.
#pragma once

#include <cmath>
#include <compare>
#include <vector>

#include "admit/common.hpp"
#include "core/types.hpp"

namespace admit::detail {

template <class Wide>
struct exact_pair;
template <class Wide>
class exact_sum;

/// The sum of two doubles, as its rounded value and the error of that (Knuth's TwoSum).
template <>
struct exact_pair<double> {
  explicit exact_pair(double a, double b = 0) : high(a + b) {
    const double from_b = high - a;
    low = std::isfinite(high) ? (a - (high - from_b)) + (b - from_b) : 0;
  }
  auto operator<=>(const exact_pair&) const = default;

  double high;
  double low;
};

template <>
struct exact_pair<i64> {
  explicit exact_pair(i128 a, i128 b = 0) : high(a + b) {}
  auto operator<=>(const exact_pair&) const = default;

  i128 high;
  static constexpr i128 low = 0;
};

/// Shewchuk's expansion: doubles of rising size whose bits do not overlap.
template <>
class exact_sum<double> {
 public:
  void add(double term) {
    std::size_t kept = 0;
    for (const double part : parts_) {
      const exact_pair<double> sum(term, part);
      if (sum.low != 0) parts_[kept++] = sum.low;
      term = sum.high;
    }
    parts_.resize(kept);
    if (term != 0) parts_.push_back(term);
  }

  [[nodiscard]] bool in_range() const { return std::isfinite(nearest()); }
  /// Within one unit of the last place.
  [[nodiscard]] double nearest() const {
    double sum = 0;
    for (const double part : parts_) sum += part;
    return sum;
  }
  [[nodiscard]] double rounded_down() const {
    for (double value = nearest();; value = std::nextafter(value, -infinity<double>)) {
      exact_sum rest = *this;
      rest.add(-value);
      if (rest.parts_.empty() || !(rest.parts_.back() < 0)) return value;
    }
  }

 private:
  std::vector<double> parts_;
};

template <>
class exact_sum<i64> {
 public:
  void add(i128 term) { total_ += term; }
  [[nodiscard]] bool in_range() const { return clamped<i128>(total_, infinity<i64>) == total_; }
  [[nodiscard]] i64 nearest() const { return static_cast<i64>(total_); }
  [[nodiscard]] i64 rounded_down() const { return nearest(); }

 private:
  i128 total_ = 0;
};

}  // namespace admit::detail
