/// Reads FILE, and applies the options that change the instance.
#include <cmath>
#include <iostream>

#include "apps/cli/commands.hpp"

namespace admit::cli {
namespace {

multi_index_problem::cells cells_in(const std::string& path,
                                    const std::vector<std::int64_t>& extents) {
  if (path.empty()) return {};
  std::ifstream file = open_input(path);
  return read_cells(file, path, extents);
}

template <class T>
dense_costs<double> with_values(const dense_costs<T>& old, std::vector<double> values) {
  return {old.count, old.rows, old.columns, std::move(values)};
}
template <class T>
sparse_costs<double> with_values(const sparse_costs<T>& old, std::vector<double> values) {
  return {old.rows, old.columns, old.row_starts, old.column_indices, std::move(values)};
}

/// Integer costs become real if the rules hold a fraction.
lap_file fitted(lap_file file, const lap_rules& rules) {
  const auto is_fraction = [](const std::optional<number>& x) {
    return x && x->as_double() != std::trunc(x->as_double());
  };
  if ((!is_fraction(rules.unmatched_cost) && !is_fraction(rules.forbidden_cost) &&
       std::ranges::none_of(rules.unmatched_row_costs, is_fraction) &&
       std::ranges::none_of(rules.unmatched_column_costs, is_fraction)) ||
      std::holds_alternative<dense_costs<float>>(file.costs))
    return file;
  const auto convert = [&](const auto& costs) -> decltype(file.costs) {
    std::vector<double> values(costs.values.begin(), costs.values.end());
    for (std::size_t at = 0; at < values.size(); ++at) {
      if (file.marks_infinity && std::abs(values[at]) == 0x1p63) {
        values[at] *= infinity<double>;
      } else if (values[at] != static_cast<long double>(costs.values[at]) &&
                 !(rules.forbidden_cost &&
                   is_better(*rules.forbidden_cost, values[at], rules.sense))) {
        throw input_error(message("the cost ", costs.values[at],
                                  " would lose digits beside a fractional option"));
      }
    }
    return with_values(costs, std::move(values));
  };
  file.costs = std::visit(convert, file.costs);
  file.marks_infinity = false;
  return file;
}

instance with_options(const qap_problem& problem, const arguments& given) {
  given.refuse_unusable(problem_kind::qap, false);
  const auto pairs_in = [&](const std::string& path) {
    std::vector<std::pair<int, int>> pairs;
    for (const auto& cell : cells_in(path, {problem.size(), problem.size()}))
      pairs.emplace_back(cell[0], cell[1]);
    return pairs;
  };
  return problem.restricted(pairs_in(given.fixed), pairs_in(given.forbidden));
}

instance with_options(lap_file file, const arguments& given) {
  given.refuse_unusable(problem_kind::lap, file.is_text);
  file = fitted(std::move(file), given.rules);
  if (given.objective == objective_kind::sum) return file;
  make_dense(file, given.rules.sense, given.control.memory_limit);
  return algebraic_file{std::move(file), given.objective};
}

instance with_options(cube_components parts, const arguments& given) {
  const bool planar = !parts.empty() && parts[0].form() == index_form::planar;
  given.refuse_unusable(planar ? problem_kind::planar : problem_kind::axial, false);
  if (!parts.empty())
    parts[0] = parts[0].restricted(cells_in(given.fixed, parts[0].extents()),
                                   cells_in(given.forbidden, parts[0].extents()));
  if (given.rules.unmatched_cost)
    parts[0] = parts[0].with_unmatched_cost(*given.rules.unmatched_cost, given.rules.sense);
  return given.objective == objective_kind::sum ? instance(parts[0]) : instance(std::move(parts));
}

}  // namespace

std::string shown_name(const std::string& file) { return file == "-" ? "standard input" : file; }

instance read_instance(const arguments& given) {
  if (given.file == "-") return read_instance(std::cin, given);
  std::ifstream file = open_input(given.file);
  return read_instance(file, given);
}

instance read_instance(std::istream& in, const arguments& given) {
  read_options options{
      .memory_limit = given.control.memory_limit, .names = given.names, .decimal = given.decimal};
  if (given.nan_forbids) options.nan_forbids = given.rules.sense;
  return std::visit(
      [&]<class Read>(Read&& read) { return with_options(std::forward<Read>(read), given); },
      admit::read_instance(in, shown_name(given.file), given.problem, given.objective, options));
}

}  // namespace admit::cli
