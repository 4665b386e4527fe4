/// What solving and verifying a linear problem share.
#pragma once

#include "apps/cli/commands.hpp"

namespace admit::cli {

/// The rules, with the file's own mark for infinity.
inline lap_rules rules_for(const lap_file& file, lap_rules rules) {
  if (file.marks_infinity && !rules.forbidden_cost) {
    rules.forbidden_cost = sign_of(rules.sense) * infinity<std::int64_t>;
  }
  return rules;
}

template <class T>
std::int64_t count_of(const dense_costs<T>& costs) {
  return costs.count;
}
template <class T>
std::int64_t count_of(const sparse_costs<T>& /*costs*/) {
  return 1;
}

template <class T>
view<const T, 2> matrix_of(const dense_costs<T>& costs, std::int64_t problem) {
  return costs.matrix(problem);
}
template <class T>
sparse_view<T> matrix_of(const sparse_costs<T>& costs, std::int64_t /*problem*/) {
  return costs.matrix();
}

template <class Costs>
using wide_of = wide_t<typename decltype(Costs::values)::value_type>;

/// The options, with what the costs leave of the memory limit.
inline lap_options linear_options(const lap_file& file, const lap_rules& rules,
                                  const arguments& given) {
  lap_options options{rules, given.engine, {}, given.control};
  const std::size_t held = std::visit(
      [](const auto& costs) { return std::span(costs.values).size_bytes(); }, file.costs);
  if (auto& limit = options.control.memory_limit) *limit -= std::min(*limit, held);
  return options;
}

/// Why the first problem that was stopped was.
template <class Result>
stop_reason first_stop(const std::vector<Result>& results) {
  for (const Result& each : results) {
    if (each.stopped != stop_reason::finished) return each.stopped;
  }
  return stop_reason::finished;
}

/// Adds the pairs by name, if the file has names.
inline void add_names(const lap_file& file, const std::vector<std::int32_t>& assignment,
                      json& report) {
  if (file.row_names.empty() && file.column_names.empty()) return;
  const auto name_of = [](const std::vector<std::string>& names, int at) {
    return names.empty() ? json(at) : json(names[at]);
  };
  for (int i = 0; i < std::ssize(assignment); ++i) {
    if (assignment[i] >= 0)
      report["pairs"].push_back({{"row", name_of(file.row_names, i)},
                                 {"column", name_of(file.column_names, assignment[i])}});
  }
}

/// Adds the keys that say which problem was answered.
inline void describe_rules(const lap_file& file, const lap_rules& rules, json& report) {
  report["sense"] = to_string(rules.sense);
  if (rules.unmatched_cost) report["unmatched_cost"] = to_json(rules.unmatched_cost);
  if (rules.forbidden_cost != rules_for(file, {rules.sense}).forbidden_cost)
    report["forbidden_cost"] = to_json(rules.forbidden_cost);
  if (rules.allow_partial) report["partial"] = true;
  if (!rules.capacities.empty()) report["capacities"] = rules.capacities;
  if (!rules.minimums.empty()) report["minimums"] = rules.minimums;
  for (const number& cost : rules.unmatched_row_costs)
    report["unmatched_rows"].push_back(to_json(cost));
  for (const number& cost : rules.unmatched_column_costs)
    report["unmatched_columns"].push_back(to_json(cost));
}

}  // namespace admit::cli
