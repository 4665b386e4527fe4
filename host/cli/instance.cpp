/// Reads FILE, and finds which kind of problem it holds.
#include <cmath>
#include <iostream>

#include "cli/commands.hpp"
#include "core/message.hpp"
#include "io/files.hpp"
#include "io/lap_readers.hpp"
#include "io/multi_index_files.hpp"
#include "io/read_qap.hpp"
#include "io/text.hpp"

namespace admit::cli {
namespace {

using namespace detail;

problem_kind kind_of(const npy_reader& array) {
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
problem_kind kind_of(const std::string& text, const std::string& name) {
  if (has_extension(name, ".dat")) return problem_kind::qap;
  if (is_aap(text) || resembles_grundel(text)) return problem_kind::axial;
  return lap_format_of(text, name) ? problem_kind::lap : problem_kind::qap;
}

index_form form_of(problem_kind kind) {
  return kind == problem_kind::planar ? index_form::planar : index_form::axial;
}

multi_index_problem fitted(const multi_index_problem& problem, const std::string& fixed) {
  return fixed.empty() ? problem : problem.with_fixed(read_cells(fixed, problem.extents()));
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
  if (!is_fraction(rules.unmatched_cost) && !is_fraction(rules.forbidden_cost)) return file;
  const auto convert = [&](const auto& costs) -> decltype(file.costs) {
    std::vector<double> values(costs.values.begin(), costs.values.end());
    for (double& value : values)
      value *= file.marks_infinity && std::abs(value) == 0x1p63 ? infinity<double> : 1;
    return with_values(costs, std::move(values));
  };
  file.costs = std::visit(convert, file.costs);
  file.marks_infinity = false;
  return file;
}

}  // namespace

std::string shown_name(const std::string& file) { return file == "-" ? "standard input" : file; }

instance read_instance(const arguments& given) {
  std::ifstream file;
  if (given.file != "-") file = open_input(given.file);
  std::istream& in = given.file == "-" ? std::cin : file;
  const std::string name = shown_name(given.file);
  read_options options{.memory_limit = given.control.memory_limit, .names = given.names};
  if (given.nan_forbids) options.nan_forbids = given.rules.sense;

  if (starts_as_npy(in)) {
    npy_reader array(in, name);
    const problem_kind kind = given.problem ? *given.problem : kind_of(array);
    if (kind == problem_kind::lap) return fitted(read_lap(array, options), given.rules);
    if (kind == problem_kind::qap) return read_qap(array, options);
    return fitted(read_multi_index(array, form_of(kind), options), given.fixed);
  }
  std::string text = read_text(in, name);
  const problem_kind kind = given.problem ? *given.problem : kind_of(text, name);
  if (kind == problem_kind::lap) return fitted(read_lap_text(text, name, options), given.rules);
  if (kind == problem_kind::qap) return read_qaplib(std::move(text), name, options);
  return fitted(read_multi_index_text(text, name, form_of(kind), options), given.fixed);
}

}  // namespace admit::cli
