/// Reads FILE, and finds which kind of problem it holds.
#include <cmath>
#include <iostream>

#include "cli/commands.hpp"
#include "core/message.hpp"
#include "io/files.hpp"
#include "io/lap_readers.hpp"
#include "io/read_qap.hpp"
#include "io/text.hpp"

namespace admit::cli {
namespace {

using namespace detail;

problem_kind kind_of(const npy_reader& array) {
  const std::vector<i64>& shape = array.shape();
  if (shape.size() != 3) return shape.size() == 4 ? problem_kind::qap : problem_kind::lap;
  if (shape[1] != shape[2] || shape[0] < 2 || shape[0] > 3) return problem_kind::lap;
  if (shape[0] == 2) return problem_kind::qap;
  throw input_error(
      array.name() + ": shape " + tuple_text(shape) +
      " leaves doubt; give --problem qap for a QAP's matrices, or --problem lap for a batch");
}

problem_kind kind_of(const std::string& text, const std::string& name) {
  const bool linear = !has_extension(name, ".dat") && lap_format_of(text, name);
  return linear ? problem_kind::lap : problem_kind::qap;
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
    return read_qap(array, options);
  }
  std::string text = read_text(in, name);
  if ((given.problem ? *given.problem : kind_of(text, name)) == problem_kind::lap)
    return fitted(read_lap_text(text, name, options), given.rules);
  return read_qaplib(std::move(text), name, options);
}

}  // namespace admit::cli
