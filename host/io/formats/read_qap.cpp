/// QAP instances from QAPLIB text and from .npy arrays.
#include "io/formats/read_qap.hpp"

#include <algorithm>
#include <cmath>

#include "admit/io.hpp"
#include "base/indices.hpp"
#include "base/views.hpp"
#include "io/files.hpp"
#include "io/formats/npy.hpp"
#include "io/summary.hpp"
#include "io/text/number_scanner.hpp"
#include "io/text/numbers.hpp"
#include "io/text/text.hpp"
#include "model/qap_storage.hpp"

namespace admit {
namespace {

using namespace detail;

/// `values` holds d, or else A, B and perhaps the linear term.
template <class T>
qap_problem assemble(const std::string& name, i64 n, qap_form form, std::vector<T> values) {
  qap_arrays<T> arrays;
  if (form == qap_form::lawler) {
    arrays.d = std::move(values);
  } else {
    const auto at = [&](i64 matrix) { return values.begin() + matrix * n * n; };
    arrays = {{at(0), at(1)}, {at(1), at(2)}, {at(2), values.end()}};
  }
  return naming(name, [&] { return make_qap(static_cast<int>(n), form, std::move(arrays)); });
}

/// Whether the numbers are a permutation with at most its size and its value around it, as some
/// published instances carry after B.
bool is_appended_solution(std::span<const number> numbers, i64 n) {
  if (std::ssize(numbers) < n || std::ssize(numbers) > n + 2) return false;
  std::vector<i64> whole;
  for (const number& x : numbers) whole.push_back(x.is_integer() ? x.as_integer() : -1);
  for (i64 first = 0; first + n <= std::ssize(whole) && n > 0; ++first) {
    const auto entries = std::span<const i64>(whole).subspan(first, n);
    if (permutation_fault(entries, n, 0).empty() || permutation_fault(entries, n, 1).empty()) {
      return true;
    }
  }
  return false;
}

/// The numbers after n: A, B and perhaps a linear term. Some collections put the optimum and a
/// bound beside n, or the optimum or a solution at the end.
std::vector<number> read_matrices(number_scanner& text, i64 n, const read_options& options) {
  const auto entry_name = [&](i64 at) {
    if (at >= 3 * n * n) return std::string("a number after the matrices");
    constexpr std::array matrices{"A", "B", "linear"};
    return message(matrices.at(at / (n * n)), tuple_text(std::array{at / n % n, at % n}));
  };
  const int beside = n > 1 ? text.left_on_line() : 0;
  const i64 count = beside == 2 ? text.fields_left() : 0;
  for (int left = beside > 2 || count == 2 * n * n || count == 3 * n * n ? 0 : beside; left > 0;
       --left)
    add_note(options, "skipped the number ", text.next()->to_string(), " beside n");
  std::vector<number> values;
  std::string after_b;
  while (auto value = text.next()) {
    if (std::ssize(values) == 2 * n * n) after_b = text.place();
    if (std::isnan(value->as_double())) {
      if (!options.nan_forbids)
        text.fail(message(entry_name(std::ssize(values)), " is ", text.nan_kind(),
                          std::ssize(values) < 2 * n * n ? "" : nan_advice));
      value = nan_substitute(options);
    }
    values.push_back(*value);
    if (std::ssize(values) > 3 * n * n + 2) break;
  }
  const i64 extra = std::ssize(values) - 2 * n * n;
  if (extra < 0) {
    text.fail(message("the file ends before ", entry_name(std::ssize(values)), ": it has ",
                      values.size(), " of the ", 2 * n * n, " entries that n = ", n, " needs"));
  }
  if (extra == 0 || extra == n * n) return values;
  if (n > 2 && (extra == 1 || extra == n * n + 1) && text.ends_with_lone_field()) {
    add_note(options, "skipped the number ", values.back().to_string(), " after the matrices");
    values.pop_back();
    return values;
  }
  if (!is_appended_solution(std::span(values).last(extra), n)) {
    text.fail_at(after_b, message("there are more numbers than the two matrices of n = ", n,
                                  " hold, and they are neither a linear term nor a solution"));
  }
  add_note(options, "skipped the solution that follows the matrices");
  values.resize(2 * n * n);
  return values;
}

}  // namespace

std::string detail::size_fault(i64 n) {
  if (n >= 0 && n <= qap_problem::max_size) return {};
  return message("n is ", n, ", but the size of a QAP must be within 0..", qap_problem::max_size);
}

qap_problem detail::read_qaplib(std::string contents, const std::string& name,
                                const read_options& options) {
  number_scanner text(std::move(contents), name, options.decimal);
  const i64 n = text.next_integer("the size n");
  if (const auto fault = size_fault(n); !fault.empty()) text.fail(fault);
  number_list list;
  for (const number& value : read_matrices(text, n, options)) list.add(value);
  set_format(options, "QAPLIB");
  text.note_skipped(options);
  return std::visit(
      [&](auto& values) {
        return assemble(name, n, qap_form::koopmans_beckmann, std::move(values));
      },
      list.values);
}

qap_problem detail::read_qap(npy_reader& file, const read_options& options) {
  const std::string& name = file.name();
  const std::vector<i64>& shape = file.shape();
  const bool lawler = shape.size() == 4 && std::ranges::count(shape, shape[0]) == 4;
  if (!lawler && (shape.size() != 3 || shape[0] < 2 || shape[0] > 3 || shape[1] != shape[2])) {
    throw input_error(message(name, ": the array has shape ", tuple_text(shape),
                              ", but a QAP has (2, n, n), (3, n, n) or (n, n, n, n)"));
  }
  const i64 n = shape[1];
  if (const auto fault = size_fault(n); !fault.empty()) throw input_error(name + ": " + fault);
  const qap_form form = lawler ? qap_form::lawler : qap_form::koopmans_beckmann;
  if (!file.is_real()) return assemble(name, n, form, file.read<i64>(options));
  // Finding that the entries are whole makes a second copy.
  return assemble(name, n, form, file.read<double>(options, 2));
}

}  // namespace admit
