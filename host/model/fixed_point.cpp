#include "model/fixed_point.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/digits.hpp"
#include "base/message.hpp"

namespace admit::detail {
namespace {

constexpr int greatest_integer_exponent = 60;

/// The least integer that is at least total / 2^exponent, within the range that objectives have.
i64 integer_bound(i128 total, int exponent) {
  return static_cast<i64>(clamped(-(-total >> exponent), i128{1} << 62));
}

/// A double that is at most total / 2^exponent.
double real_bound(i128 total, int exponent) {
  for (; total != static_cast<i64>(total); total >>= 1) --exponent;
  const long double exact =
      std::ldexp(static_cast<long double>(static_cast<i64>(total)), -exponent);
  constexpr double greatest = std::numeric_limits<double>::max();
  const auto nearest = static_cast<double>(clamped<long double>(exact, greatest));
  return nearest > exact ? std::nextafter(nearest, -infinity<double>) : nearest;
}

}  // namespace

i128 shifted_down(i128 value, int shift) {
  i128 scaled = value >> std::clamp(-shift, 0, 127);
  if (shift > 0) {
    const int bits = std::min(shift, 102);
    scaled = clamped(value, 4 * huge >> bits) * (i128{1} << bits);
  }
  return scaled < -huge ? -4 * huge : std::min(scaled, huge);
}

i128 scaled_product(double a, double b, int sign, int exponent) {
  const binary_number x = binary_of(a);
  const binary_number y = binary_of(b);
  return shifted_down(i128{x.mantissa} * y.mantissa * sign, x.exponent + y.exponent + exponent);
}

number bound_from(i128 total, int exponent, bool is_integer, sense goal) {
  const int sign = sign_of(goal);
  return is_integer ? number(sign * integer_bound(total, exponent))
                    : number(sign * real_bound(total, exponent) + 0.0);
}

std::string header_fault(const cost_summary& costs, bool is_integer, u64 fingerprint, int exponent,
                         sense goal) {
  if (fingerprint != costs.fingerprint) return "it is for another instance";
  const int most = is_integer ? greatest_integer_exponent : greatest_exponent;
  if (exponent > most || exponent < (is_integer ? 0 : -most))
    return message("its scale 2^", exponent, " is out of range");
  return costs.unbounded(goal);
}

}  // namespace admit::detail
