#include "solvers/lap/rules.hpp"

#include <algorithm>
#include <cmath>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "model/lap_rules.hpp"

namespace admit::detail {
namespace {

template <class Wide>
Wide converted(const number& value, std::string_view name) {
  const double real = value.as_double();
  if (std::isnan(real)) throw input_error(message(name, " is NaN"));
  if constexpr (std::is_integral_v<Wide>) {
    if (value.is_integer()) return value.as_integer();
    if (real == std::trunc(real) && std::abs(real) < 0x1p63) return static_cast<Wide>(real);
    throw input_error(message(name, " is ", value.to_string(), ", but the costs are integers"));
  } else {
    return real;
  }
}

}  // namespace

template <class Wide>
Wide cost_limit(i64 short_side, bool with_gaps) {
  if constexpr (std::is_integral_v<Wide>) {
    return with_gaps ? (i64{1} << 57) / std::max<i64>(short_side, 1)
                     : (i64{1} << 62) / std::max<i64>(short_side, 32);
  } else {
    return 0x1p1020 / static_cast<double>(std::max<i64>(short_side, 8));
  }
}

template <class Wide>
cost_rules<Wide> forbidding(cost_rules<Wide> rules, Wide least) {
  if constexpr (std::is_integral_v<Wide>) {
    rules.highest = std::min(rules.highest, least - 1);
  } else {
    rules.highest = std::min(rules.highest, std::nextafter(least, -infinity<Wide>));
  }
  rules.replacement = forbidden<Wide>;
  return rules;
}

template <class T>
cost_rules<wide_t<T>> rules_for(const lap_options& options, i64 rows, i64 columns, bool sparse) {
  using Wide = wide_t<T>;
  const lap_rules asked = for_cost_type<T>(options.rules);
  if (std::min(rows, columns) < 0 || std::max(rows, columns) >= max_lap_side) {
    throw input_error(message("a problem has ", rows, " rows and ", columns,
                              " columns, but must have fewer than ", max_lap_side, " of each"));
  }
  if (asked.has_line_rules())
    throw input_error(
        "capacities, minimums and unmatched costs for each line need one problem, with the "
        "objective sum");
  if (options.on_step && options.engine != engine::covering) {
    throw input_error("only the covering engine reports its steps");
  }
  const bool with_gaps = sparse || asked.forbidden_cost;
  cost_rules<Wide> rules{cost_limit<Wide>(std::min(rows, columns), with_gaps),
                         asked.sense == sense::maximize};
  if (asked.forbidden_cost) {
    rules = forbidding(
        rules, rules.oriented(converted<Wide>(*asked.forbidden_cost, "the forbidden cost")));
  }
  if (!asked.unmatched_cost) return rules;
  const Wide price = rules.oriented(converted<Wide>(*asked.unmatched_cost, "the unmatched cost"));
  if (const Wide most = cost_limit<Wide>(rows + columns, with_gaps) / 2;
      price >= most || price <= -most) {
    throw input_error(message("the unmatched cost must be smaller in size than ",
                              number(most).to_string(), ", or sums could overflow"));
  }
  rules = forbidding(rules, 2 * price);
  rules.replacement = 2 * price;
  return rules;
}

template i64 cost_limit(i64, bool);
template double cost_limit(i64, bool);
template cost_rules<i64> forbidding(cost_rules<i64>, i64);
template cost_rules<double> forbidding(cost_rules<double>, double);

#define ADMIT_INSTANTIATE(T) \
  template cost_rules<wide_t<T>> rules_for<T>(const lap_options&, i64, i64, bool)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
