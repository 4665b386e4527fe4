/// Reads FILE, and finds which kind of problem it holds.
#include <cmath>
#include <iostream>

#include "apps/cli/commands.hpp"
#include "base/message.hpp"
#include "base/senses.hpp"
#include "io/files.hpp"
#include "io/lap_readers.hpp"
#include "io/read_cells.hpp"
#include "io/read_multi_index.hpp"
#include "io/read_qap.hpp"
#include "io/text.hpp"
#include "runtime/memory.hpp"

namespace admit::cli {
namespace {

using namespace detail;

/// Only a sum can be a QAP.
problem_kind algebraic_kind_of(const npy_reader& array, objective_kind objective) {
  std::vector<i64> shape = array.shape();
  if (objective == objective_kind::lexicographic && !shape.empty()) shape.pop_back();
  if (shape.size() > 3) return problem_kind::axial;
  if (shape.size() < 3 || std::ranges::count(shape, shape[0]) < 3 ||
      objective == objective_kind::lexicographic_bottleneck)
    return problem_kind::lap;
  throw input_error(message(array.name(), ": shape ", tuple_text(array.shape()),
                            " leaves doubt; give --problem axial, planar or, for a batch, lap"));
}

problem_kind kind_of(const npy_reader& array, objective_kind objective) {
  if (objective != objective_kind::sum) return algebraic_kind_of(array, objective);
  const std::vector<i64>& shape = array.shape();
  const bool cube = shape.size() >= 3 && std::ranges::count(shape, shape[0]) == std::ssize(shape);
  if (shape.size() > 3) return shape.size() == 4 && cube ? problem_kind::qap : problem_kind::axial;
  const bool quadratic =
      shape.size() == 3 && shape[1] == shape[2] && shape[0] >= 2 && shape[0] <= 3;
  if (!cube && !quadratic) return problem_kind::lap;
  if (shape[0] == 2) return problem_kind::qap;
  throw input_error(message(array.name(), ": shape ", tuple_text(shape),
                            " leaves doubt; give --problem axial", cube ? ", planar" : "",
                            quadratic ? ", qap" : "", " or, for a batch, lap"));
}

/// Both text formats for more indices are those of axial collections.
problem_kind kind_of(const std::string& text, const std::string& name, decimal_mark given) {
  if (has_extension(name, ".dat")) return problem_kind::qap;
  if (is_aap(text) || resembles_grundel(text, given)) return problem_kind::axial;
  return lap_format_of(text, name, given) ? problem_kind::lap : problem_kind::qap;
}

index_form form_of(problem_kind kind) {
  return kind == problem_kind::planar ? index_form::planar : index_form::axial;
}

std::vector<std::vector<i64>> cells_in(const std::string& path, const std::vector<i64>& extents) {
  std::ifstream file = open_input(path);
  return read_cells(file, path, extents);
}

multi_index_problem fitted(const multi_index_problem& problem, const std::string& fixed) {
  return fixed.empty() ? problem : problem.with_fixed(cells_in(fixed, problem.extents()));
}

qap_problem fitted(const qap_problem& problem, const arguments& given) {
  const auto pairs_in = [&](const std::string& path) {
    std::vector<std::pair<int, int>> pairs;
    if (path.empty()) return pairs;
    for (const auto& cell : cells_in(path, {problem.size(), problem.size()}))
      pairs.emplace_back(cell[0], cell[1]);
    return pairs;
  };
  return problem.restricted(pairs_in(given.fixed), pairs_in(given.forbidden));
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
  if ((!is_fraction(rules.unmatched_cost) && !is_fraction(rules.forbidden_cost)) ||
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

/// Of a pair that is listed twice, the better cost counts.
template <class T>
dense_costs<T> as_dense(const sparse_costs<T>& costs, const arguments& given) {
  require_host_memory(16.0 * costs.rows * costs.columns, given.control.memory_limit,
                      "as a dense matrix, which this objective needs, " + shown_name(given.file));
  const T sign = sign_of(given.rules.sense);
  dense_costs<T> dense{1, costs.rows, costs.columns,
                       std::vector<T>(costs.rows * costs.columns, sign * infinity<T>)};
  for (i64 i = 0; i < costs.rows; ++i) {
    for (i64 at = costs.row_starts[i]; at < costs.row_starts[i + 1]; ++at) {
      T& cost = dense.values[i * costs.columns + costs.column_indices[at]];
      if (!(sign > 0 ? cost <= costs.values[at] : cost >= costs.values[at]))
        cost = costs.values[at];
    }
  }
  return dense;
}

instance linear_instance(lap_file file, const arguments& given, i64 components = 1) {
  file = fitted(std::move(file), given.rules);
  if (given.objective == objective_kind::sum) return file;
  if (const auto* costs = std::get_if<sparse_costs<i64>>(&file.costs))
    file.costs = as_dense(*costs, given);
  if (const auto* costs = std::get_if<sparse_costs<double>>(&file.costs))
    file.costs = as_dense(*costs, given);
  return algebraic_file{std::move(file), given.objective, components};
}

instance cube_instance(cube_components parts, const arguments& given) {
  if (!parts.empty()) parts[0] = fitted(parts[0], given.fixed);
  return given.objective == objective_kind::sum ? instance(parts[0]) : instance(std::move(parts));
}

void require_supported(problem_kind kind, const arguments& given, bool is_text, bool is_table) {
  const std::string name = shown_name(given.file);
  if (kind == problem_kind::qap && given.objective != objective_kind::sum)
    throw input_error(name + ": a QAP supports only the objective sum");
  if (is_text && given.objective == objective_kind::lexicographic)
    throw input_error(name +
                      ": the objective lex needs a .npy file whose last axis holds the components");
  try {
    given.refuse_unusable(kind, is_table);
  } catch (const input_error& failure) {
    throw input_error(name + ": " + failure.what());
  }
}

}  // namespace

std::string shown_name(const std::string& file) { return file == "-" ? "standard input" : file; }

instance read_instance(const arguments& given) {
  if (given.file == "-") return read_instance(std::cin, given);
  std::ifstream file = open_input(given.file);
  return read_instance(file, given);
}

instance read_instance(std::istream& in, const arguments& given) {
  const std::string name = shown_name(given.file);
  read_options options{
      .memory_limit = given.control.memory_limit, .names = given.names, .decimal = given.decimal};
  if (given.nan_forbids) options.nan_forbids = given.rules.sense;

  if (starts_as_npy(in)) {
    npy_reader array(in, name);
    const problem_kind kind = given.problem ? *given.problem : kind_of(array, given.objective);
    const bool vectors = given.objective == objective_kind::lexicographic;
    require_supported(kind, given, false, false);
    if (kind == problem_kind::qap) return fitted(read_qap(array, options), given);
    if (kind == problem_kind::lap)
      return linear_instance(read_lap(array, options, vectors), given,
                             vectors && !array.shape().empty() ? array.shape().back() : 1);
    return cube_instance(vectors ? read_components(array, form_of(kind), options)
                                 : cube_components{read_multi_index(array, form_of(kind), options)},
                         given);
  }
  std::string text = read_text(in, name);
  const problem_kind kind = given.problem ? *given.problem : kind_of(text, name, given.decimal);
  require_supported(kind, given, true, kind == problem_kind::lap);
  if (kind == problem_kind::lap) return linear_instance(read_lap_text(text, name, options), given);
  if (kind == problem_kind::qap) return fitted(read_qaplib(std::move(text), name, options), given);
  return cube_instance({read_multi_index_text(text, name, form_of(kind), options)}, given);
}

}  // namespace admit::cli
