/// The rules for single lines of a linear problem, with a value for each line.
#pragma once

#include <vector>

#include "admit/lap.hpp"
#include "base/types.hpp"

namespace admit::detail {

template <class Wide>
struct line_rules {
  /// Throws `input_error` for rules that contradict themselves, or whose sums could overflow.
  line_rules(const lap_rules& rules, i64 rows, i64 columns);

  std::vector<i64> capacities;
  std::vector<i64> minimums;
  i64 places = 0;
  bool priced;
  /// In the minimised problem. Without unmatched costs they are 0.
  std::vector<Wide> row_prices;
  std::vector<Wide> column_prices;
};

/// Adds `count` times a value to an `exact_sum`.
template <class Sum, class Value>
void add_multiple(Sum& sum, Value value, i64 count) {
  for (; count > 0; count /= 2) {
    if (count % 2 == 1) sum.add(value);
    if (count > 1) value *= 2;
  }
}

}  // namespace admit::detail
