#include <iostream>

#include "cli/commands.hpp"
#include "core/message.hpp"
#include "io/files.hpp"
#include "io/read_qap.hpp"

namespace admit::cli {

std::string shown_name(const std::string& file) { return file == "-" ? "standard input" : file; }

qap_problem read_instance(const arguments& given) {
  std::ifstream file;
  if (given.file != "-") file = detail::open_input(given.file);
  std::istream& in = given.file == "-" ? std::cin : file;
  read_options options{.memory_limit = given.bound.control.memory_limit};
  if (given.nan_forbids) options.nan_forbids = given.bound.sense;
  if (!detail::starts_as_npy(in)) return read_qap(in, shown_name(given.file), options);

  detail::npy_reader array(in, shown_name(given.file));
  if (array.shape().size() == 3 && array.shape()[0] == 3 && given.problem.empty()) {
    throw input_error(array.name() + ": shape " + detail::tuple_text(array.shape()) +
                      " leaves doubt; if it holds A, B and a linear term, give --problem qap");
  }
  return detail::read_qap(array, options);
}

}  // namespace admit::cli
