#include "model/line_rules.hpp"

#include <cmath>

#include "admit/error.hpp"
#include "base/message.hpp"

namespace admit::detail {
namespace {

template <class T>
std::vector<T> for_each_line(const std::vector<T>& given, T usual, i64 lines, const char* name) {
  if (given.size() <= 1) return std::vector<T>(lines, given.empty() ? usual : given[0]);
  if (std::ssize(given) != lines)
    throw input_error(message("there are ", given.size(), " ", name, ", not 1 or ", lines));
  return given;
}

template <class Wide>
std::vector<Wide> minimised_prices(const std::vector<number>& prices, sense goal, double limit) {
  std::vector<Wide> found;
  for (const number& price : prices) {
    const double real = price.as_double();
    if (!(std::abs(real) < limit))
      throw input_error(message("the unmatched cost ", price.to_string(), " is not below ", limit,
                                " in size, so sums could overflow"));
    if (std::is_integral_v<Wide> && real != std::trunc(real))
      throw input_error(message("an unmatched cost is ", real, ", but the costs are integers"));
    found.push_back(sign_of(goal) * (price.is_integer() ? static_cast<Wide>(price.as_integer())
                                                        : static_cast<Wide>(real)));
  }
  return found;
}

}  // namespace

template <class Wide>
line_rules<Wide>::line_rules(const lap_rules& rules, i64 rows, i64 columns)
    : capacities(for_each_line<i64>(rules.capacities, 1, columns, "capacities")),
      minimums(for_each_line<i64>(rules.minimums, 0, columns, "minimums")),
      priced(rules.unmatched_cost || !rules.unmatched_row_costs.empty() ||
             !rules.unmatched_column_costs.empty()) {
  if (rules.allow_partial)
    throw input_error(
        "a partial assignment takes no rules for single lines; give an unmatched cost instead");
  for (i64 j = 0; j < columns; ++j) {
    if (minimums[j] < 0 || minimums[j] > capacities[j] || capacities[j] > infinity<i32>)
      throw input_error(message("column ", j, " takes ", minimums[j], " to ", capacities[j],
                                " rows, which is no range within 0..", infinity<i32>));
    places += capacities[j];
  }
  const double limit =
      (std::is_integral_v<Wide> ? 0x1p56 : 0x1p1016) / static_cast<double>(rows + places + 1);
  const number usual = rules.unmatched_cost.value_or(i64{0});
  row_prices = minimised_prices<Wide>(
      for_each_line(rules.unmatched_row_costs, usual, rows, "unmatched costs of rows"), rules.sense,
      limit);
  column_prices = minimised_prices<Wide>(
      for_each_line(rules.unmatched_column_costs, usual, columns, "unmatched costs of columns"),
      rules.sense, limit);
}

template struct line_rules<i64>;
template struct line_rules<double>;

}  // namespace admit::detail
