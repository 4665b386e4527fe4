/// QAPLIB's solution files.
#include <cmath>

#include "base/message.hpp"
#include "io/files.hpp"
#include "io/formats/read_qap.hpp"
#include "io/text/number_scanner.hpp"
#include "io/text/text.hpp"

namespace admit {

using namespace detail;

qap_solution read_qap_solution(std::istream& in, const std::string& name) {
  number_scanner text(read_text(in, name), name);
  const i64 n = text.next_integer("the size n");
  if (const auto fault = size_fault(n); !fault.empty()) text.fail(fault);
  const auto value = text.next();
  if (!value) text.fail("the file ends before the solution's value");
  if (!std::isfinite(value->as_double())) text.fail("the solution's value must be finite");
  qap_solution solution{*value};
  for (i64 at = 1; at <= n; ++at) {
    solution.entries.push_back(text.next_integer(message("entry ", at, " of ", n)));
  }
  if (text.next()) text.fail(message("a solution of size ", n, " ends before this number"));
  return solution;
}

qap_solution read_qap_solution(const std::filesystem::path& path) {
  std::ifstream in = open_input(path);
  return read_qap_solution(in, path.string());
}

void write_qap_solution(const std::filesystem::path& path, const number& value,
                        std::span<const i32> permutation) {
  replace_file(path, [&](std::ostream& out) {
    out << std::to_string(permutation.size()) << ' ' << value.to_string() << '\n';
    for (const i32& location : permutation)
      out << std::to_string(location + 1) << (&location == &permutation.back() ? '\n' : ' ');
  });
}

}  // namespace admit
