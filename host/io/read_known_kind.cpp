/// The readers for callers who know the kind of problem.
#include "admit/files.hpp"
#include "admit/instance_io.hpp"
#include "admit/multi_index_io.hpp"

namespace admit {

lap_file read_lap(std::istream& in, const std::string& name, const read_options& options) {
  return std::get<lap_file>(
      read_instance(in, name, problem_kind::lap, objective_kind::sum, options));
}

lap_file read_lap(const std::filesystem::path& path, const read_options& options) {
  std::ifstream in = open_input(path);
  return read_lap(in, path.string(), options);
}

qap_problem read_qap(std::istream& in, const std::string& name, const read_options& options) {
  return std::get<qap_problem>(
      read_instance(in, name, problem_kind::qap, objective_kind::sum, options));
}

qap_problem read_qap(const std::filesystem::path& path, const read_options& options) {
  std::ifstream in = open_input(path);
  return read_qap(in, path.string(), options);
}

multi_index_problem read_multi_index(std::istream& in, const std::string& name, index_form form,
                                     const read_options& options) {
  const problem_kind kind = form == index_form::planar ? problem_kind::planar : problem_kind::axial;
  return std::get<std::vector<multi_index_problem>>(
      read_instance(in, name, kind, objective_kind::sum, options))[0];
}

multi_index_problem read_multi_index(const std::filesystem::path& path, index_form form,
                                     const read_options& options) {
  std::ifstream in = open_input(path);
  return read_multi_index(in, path.string(), form, options);
}

}  // namespace admit
