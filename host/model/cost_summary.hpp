/// What is known of any stored instance's costs.
#pragma once

#include <array>
#include <bit>
#include <bitset>
#include <cmath>
#include <string>

#include "admit/common.hpp"
#include "admit/error.hpp"
#include "base/types.hpp"

namespace admit::detail {

template <class T>
constexpr bool is_infinite(T cost) {
  return cost == infinity<T> || cost == -infinity<T>;
}

/// For a real cost that is infinite, or whole and in range.
inline i64 as_integer_cost(double cost) {
  return is_infinite(cost) ? (cost > 0 ? 1 : -1) * infinity<i64> : static_cast<i64>(cost);
}

/// A scale that would be finer by less than this factor is not worth starting again for.
inline constexpr long double least_refinement = 256;

/// The binary orders of magnitude that occur among some numbers.
class term_sizes {
 public:
  /// Takes a finite number. Zero has no order of magnitude.
  void add(double term) {
    if (term == 0) return;
    const auto biased = static_cast<int>(std::bit_cast<u64>(term) >> 52 & 0x7FF);
    occurs_[term < 0 ? 1 : 0][offset + (biased > 0 ? biased - 1022 : std::ilogb(term) + 1)] = true;
  }
  /// Adds the products of each number of one set with each of the other.
  void add_products(const term_sizes& a, const term_sizes& b);

  /// A power of two that is above the size of every term of this sign, or 0 if there is none. Terms
  /// that are more than four times `ceiling` in size are left out.
  [[nodiscard]] long double greatest(int sign, long double ceiling = infinity<long double>) const;
  /// A power of two that is above the size of the smallest term, or 0 if there is none.
  [[nodiscard]] long double least() const;

 private:
  static constexpr int offset = 2150;
  /// For positive and for negative terms, place e says that one has a size in [2^(e - 2), 2^e].
  std::array<std::bitset<2 * offset>, 2> occurs_{};
};

struct cost_summary {
  /// M: no finite term of the objective is greater in size.
  long double magnitude = 0;
  term_sizes sizes{};
  i64 terms = 0;  ///< How many the objective has.
  /// The name of the first entry that is +∞, and of the first that is -∞, or "".
  std::string positive_infinity{};
  std::string negative_infinity{};
  u64 fingerprint = 0;
  bool restricted = false;  ///< Entries were forbidden afterwards, in either sense.

  [[nodiscard]] bool has_forbidden() const {
    return restricted || !positive_infinity.empty() || !negative_infinity.empty();
  }
  /// The M that the fixed point must hold once an assignment of this value is known. A term that
  /// makes every assignment worse than that one does not count. It stays `magnitude` unless it
  /// would be far less.
  [[nodiscard]] long double relevant_magnitude(sense goal, long double value) const;
  /// Every assignment with a minimised term above this is worse than one of this value.
  [[nodiscard]] long double ruled_out_above(sense goal, long double value) const;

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
