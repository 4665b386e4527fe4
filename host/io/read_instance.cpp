/// Finds which kind of problem or certificate a file holds.
#include <algorithm>

#include "admit/instance_io.hpp"
#include "base/message.hpp"
#include "io/lap_readers.hpp"
#include "io/read_multi_index.hpp"
#include "io/read_qap.hpp"
#include "io/record.hpp"
#include "io/text.hpp"
#include "runtime/memory.hpp"

namespace admit {

using namespace detail;

namespace {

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

template <class T>
dense_costs<T> as_dense(const sparse_costs<T>& costs, sense goal,
                        std::optional<std::size_t> memory_limit) {
  require_host_memory(16.0 * costs.rows * costs.columns, memory_limit,
                      "the dense matrix, which this objective needs,");
  const T sign = sign_of(goal);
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

void require_supported(problem_kind kind, objective_kind objective, const std::string& name) {
  if (kind == problem_kind::qap && objective != objective_kind::sum)
    throw input_error(name + ": a QAP supports only the objective sum");
}

}  // namespace

any_instance read_instance(std::istream& in, const std::string& name,
                           std::optional<problem_kind> kind, objective_kind objective,
                           const read_options& options) {
  const bool vectors = objective == objective_kind::lexicographic;
  if (starts_as_npy(in)) {
    npy_reader array(in, name);
    if (!kind) kind = kind_of(array, objective);
    require_supported(*kind, objective, name);
    if (kind == problem_kind::qap) return read_qap(array, options);
    if (kind != problem_kind::lap)
      return vectors ? read_components(array, form_of(*kind), options)
                     : std::vector{read_multi_index(array, form_of(*kind), options)};
    lap_file file = read_lap(array, options, vectors);
    if (vectors && !array.shape().empty()) file.components = array.shape().back();
    return file;
  }
  std::string text = read_text(in, name);
  if (!kind) kind = kind_of(text, name, options.decimal);
  require_supported(*kind, objective, name);
  if (vectors)
    throw input_error(name +
                      ": the objective lex needs a .npy file whose last axis holds the components");
  if (kind == problem_kind::qap) return read_qaplib(std::move(text), name, options);
  if (kind != problem_kind::lap)
    return std::vector{read_multi_index_text(text, name, form_of(*kind), options)};
  lap_file file = read_lap_text(text, name, options);
  file.is_text = true;
  return file;
}

void make_dense(lap_file& file, sense goal, std::optional<std::size_t> memory_limit) {
  if (const auto* costs = std::get_if<sparse_costs<i64>>(&file.costs))
    file.costs = as_dense(*costs, goal, memory_limit);
  if (const auto* costs = std::get_if<sparse_costs<double>>(&file.costs))
    file.costs = as_dense(*costs, goal, memory_limit);
}

std::optional<any_certificate> read_any_certificate(std::istream& in, const std::string& name) {
  std::string start(record_header_bytes, '\0');
  start.resize(in.read(start.data(), std::ssize(start)).gcount());
  in.clear();
  in.seekg(0);
  if (resembles_record(start)) {
    if (kind_of_record(start) == record_kind::lap) return read_lap_certificate(in, name);
    if (kind_of_record(start) == record_kind::multi_index)
      return read_multi_index_certificate(in, name);
    if (kind_of_record(start) == record_kind::algebraic)
      return read_algebraic_certificate(in, name);
    if (kind_of_record(start) == record_kind::algebraic_cube)
      return read_algebraic_cube_certificate(in, name);
    return read_qap_certificate(in, name);
  }
  return std::nullopt;
}

}  // namespace admit
