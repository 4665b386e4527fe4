#include <ostream>

#include "admit/error.hpp"
#include "admit/io.hpp"
#include "base/access.hpp"
#include "io/files.hpp"
#include "io/formats/npy.hpp"
#include "io/text/numbers.hpp"
#include "model/qap_storage.hpp"

namespace admit {
namespace {

using namespace detail;

template <class T>
void write_text(std::ostream& out, const qap_arrays<T>& arrays, i64 n) {
  out << std::to_string(n) << '\n';
  for (const std::vector<T>* matrix : {&arrays.a, &arrays.b, &arrays.linear}) {
    if (!matrix->empty()) out << '\n';
    for (i64 at = 0; at < std::ssize(*matrix); ++at) {
      out << cost_text((*matrix)[at]) << (at % n == n - 1 ? '\n' : ' ');
    }
  }
}

template <class T>
void write_array(std::ostream& out, const qap_arrays<T>& arrays, i64 n, qap_form form) {
  if (form == qap_form::lawler) return write_npy<T>(out, {n, n, n, n}, {arrays.d});
  write_npy<T>(out, {arrays.linear.empty() ? 2 : 3, n, n}, {arrays.a, arrays.b, arrays.linear});
}

/// Calls `write(arrays)` with dense ones, which hold the infinities that the caller gave.
template <class Write>
void with_given_arrays(const qap_problem& problem, Write write) {
  const qap_problem dense = dense_form(problem);
  const infinity_stand_in& stand_in = access::storage_of(dense).stand_in;
  const auto restore = [&]<class T>(const qap_arrays<T>& arrays) {
    if (stand_in.size == 0) return write(arrays);
    qap_arrays<T> given = arrays;
    for (T& entry : stand_in.is_b ? given.b : given.a) {
      if (stand_in.is(stand_in.is_b, entry)) entry = entry > 0 ? infinity<T> : -infinity<T>;
    }
    write(given);
  };
  std::visit(restore, access::storage_of(dense).arrays);
}

}  // namespace

void write_qap(std::ostream& out, const qap_problem& problem) {
  if (problem.form() == qap_form::lawler) {
    throw input_error("QAPLIB text cannot hold Lawler's form; write a .npy file");
  }
  with_given_arrays(problem, [&](const auto& arrays) { write_text(out, arrays, problem.size()); });
}

void write_qap(const std::filesystem::path& path, const qap_problem& problem) {
  replace_file(path, [&](std::ostream& out) {
    if (path.extension() != ".npy") return write_qap(out, problem);
    with_given_arrays(problem, [&](const auto& arrays) {
      write_array(out, arrays, problem.size(), problem.form());
    });
  });
}

}  // namespace admit
