/// Runs a method for real costs in wide integers, where doubles would lose the small costs beside
/// the huge ones.
#pragma once

#include <span>
#include <vector>

#include "base/wide_integer.hpp"
#include "kernels/lap/costs.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

template <int Words>
inline constexpr wide_integer<Words> forbidden<wide_integer<Words>> =
    wide_integer<Words>::power_of_two(64 * Words - 3);

template <int Words>
bool is_forbidden(const wide_integer<Words>& cost) {
  constexpr auto half = wide_integer<Words>::power_of_two(64 * Words - 4);
  return cost >= half;
}

/// The binary places that some finite doubles use.
struct digit_range {
  void add(std::span<const double> values) {
    for (const double value : values) {
      if (is_forbidden(value)) continue;
      lowest = std::min(lowest, binary_of(value).lowest_place());
      top = std::max(top, binary_of(value).top_place());
    }
  }
  /// The bits that a sum of this many of them may need.
  [[nodiscard]] int bits(i64 terms) const {
    return top - lowest + static_cast<int>(std::bit_width(static_cast<u64>(terms)));
  }

  int lowest = 4096;
  int top = -4096;
};

/// Converts between doubles and integers in units of 2^place.
template <int Words>
struct exact_scale {
  using number_type = wide_integer<Words>;

  /// The caller will need room for `copies` such arrays.
  [[nodiscard]] std::vector<number_type> widened(std::span<const double> values,
                                                 double copies = 1) const {
    require_host_memory(copies * static_cast<double>(values.size() * sizeof(number_type)),
                        memory_limit_in_force(),
                        "the exact solve that costs of such mixed sizes call for");
    std::vector<number_type> wide;
    wide.reserve(values.size());
    for (const double value : values) {
      if (wide.size() % 65536 == 0) throw_if_stopped();
      wide.push_back(is_forbidden(value) ? forbidden<number_type> : number_type(value, place));
    }
    return wide;
  }
  double operator()(const number_type& value) const { return value.to_double(place); }

  int place;
};

/// Calls `work(scale)` with a scale that holds sums of `terms` numbers of the range. The longer
/// integers hold every double.
template <class Work>
auto with_exact_scale(const digit_range& range, i64 terms, Work work) {
  constexpr int spare_bits = 8;
  return range.bits(terms) + spare_bits <= 3 * 64 ? work(exact_scale<3>{range.lowest})
                                                  : work(exact_scale<34>{range.lowest});
}

}  // namespace admit::detail
