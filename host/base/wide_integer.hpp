/// Integers of several words, in which doubles of any mix of sizes add up without rounding.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <compare>

#include "base/digits.hpp"

namespace admit::detail {

/// Two's complement, with the lowest word first. Sums wrap, so the caller leaves room for them.
template <int Words>
class wide_integer {
 public:
  constexpr wide_integer() = default;
  constexpr wide_integer(int value) {
    words_.fill(value < 0 ? ~u64{0} : 0);
    words_[0] = static_cast<u64>(value);
  }
  /// value / 2^place, which must be whole.
  wide_integer(double value, int place) {
    for (int at = 0; at < Words; ++at) words_[at] = binary_of(value).above(place + 64 * at);
  }
  static constexpr wide_integer power_of_two(int exponent) {
    wide_integer power;
    power.words_[exponent / 64] = u64{1} << exponent % 64;
    return power;
  }

  /// This times 2^place, within a unit in the last place. A value that is a double stays exact.
  [[nodiscard]] double to_double(int place) const {
    if (*this < 0) return -(-*this).to_double(place);
    long double sum = 0;
    for (int at = 0; at < Words; ++at)
      sum += std::ldexp(static_cast<long double>(words_[at]), place + 64 * at);
    return static_cast<double>(sum);
  }

  constexpr wide_integer& operator+=(const wide_integer& other) { return add(other, 0); }
  constexpr wide_integer& operator-=(const wide_integer& other) { return add(other, ~u64{0}); }
  constexpr wide_integer operator-() const { return wide_integer() - *this; }
  friend constexpr wide_integer operator+(wide_integer a, const wide_integer& b) { return a += b; }
  friend constexpr wide_integer operator-(wide_integer a, const wide_integer& b) { return a -= b; }

  friend constexpr bool operator==(const wide_integer&, const wide_integer&) = default;
  friend constexpr std::strong_ordering operator<=>(const wide_integer& a, const wide_integer& b) {
    int at = Words - 1;
    if (a.words_[at] != b.words_[at])
      return static_cast<i64>(a.words_[at]) <=> static_cast<i64>(b.words_[at]);
    while (at > 0 && a.words_[at] == b.words_[at]) --at;
    return a.words_[at] <=> b.words_[at];
  }

 private:
  /// With all bits of `flip` set it subtracts, as a + ~b + 1.
  constexpr wide_integer& add(const wide_integer& other, u64 flip) {
    i128 carry = flip & 1;
    for (int at = 0; at < Words; ++at) {
      carry += i128{words_[at]} + (other.words_[at] ^ flip);
      words_[at] = static_cast<u64>(carry);
      carry >>= 64;
    }
    return *this;
  }

  std::array<u64, Words> words_{};
};

}  // namespace admit::detail
