/// Finds a file's format, and reads the two plain ones: .npy and OR-Library's dense form.
#include <algorithm>
#include <cmath>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "io/formats/lap_readers.hpp"
#include "io/summary.hpp"
#include "io/text/number_scanner.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

template <class T>
lap_file read_array(npy_reader& file, const std::vector<i64>& shape, const read_options& options) {
  const bool is_batch = shape.size() == 3;
  std::vector<T> values = file.read<T>(options);
  return {dense_costs<T>{is_batch ? shape[0] : 1, shape[shape.size() - 2], shape.back(),
                         std::move(values)},
          is_batch};
}

lap_file read_counted_matrix(const std::string& text, const std::string& name,
                             const read_options& options) {
  number_scanner in(text, name, options.decimal);
  const i64 n = in.next_within("the size n", 0, 1 << 15);
  number_list values;
  while (values.size() < n * n) values.add(in.next_cost(options));
  in.require_end();
  in.note_skipped(options);
  return dense_file(n, n, std::move(values));
}

/// The first line that is neither empty nor a comment, from its first word on.
std::string_view first_statement(std::string_view text) {
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\n", at)) != std::string_view::npos;
       at = text.find('\n', at)) {
    if (std::string_view("cC#").find(text[at]) == std::string_view::npos)
      return text.substr(at, text.find('\n', at) - at);
  }
  return {};
}

/// In the other formats, a percent sign starts a comment.
bool has_percentages(std::string_view line) {
  const std::size_t sign = line.find('%');
  const std::size_t digit = line.find_last_not_of(" %", sign);
  return sign != npos && digit != npos && is_digit(line[digit]) &&
         line.substr(sign).find_first_not_of("0123456789%.,;|- \t") == npos &&
         std::ranges::count(line, '%') > 1;
}

/// OR-Library's forms start with n on a line of its own. Three numbers to a line are triples,
/// unless they are just the nine costs of n = 3.
std::optional<lap_format> counted_format(const std::string& text, const std::string& name,
                                         decimal_mark given) {
  number_scanner in(text, name, given);
  if (in.at_end()) return lap_format::table;
  const parsed_number size = parse_number(in.next_field());
  const int beside = in.left_on_line();
  i64 count = 0;
  bool triples = true;
  bool rectangle = true;
  for (in.skip(beside); !in.at_end();) {
    in.next_field();
    const int length = 1 + in.left_on_line();
    in.skip(length - 1);
    count += length;
    triples = triples && length == 3;
    rectangle = rectangle && length == 1 + beside;
  }
  if (!size.value || !size.value->is_integer()) return lap_format::table;
  const double square = std::pow(size.value->as_double(), 2);
  const auto holds = [&](i64 numbers, int matrices) {
    return static_cast<double>(numbers) == matrices * square;
  };
  if (beside > 0) {
    const bool quadratic =
        !rectangle &&
        (holds(count + beside, 2) || (beside <= 2 && (holds(count, 2) || holds(count - 1, 2))));
    return quadratic ? std::nullopt : std::optional(lap_format::table);
  }
  if (triples && count > 0 && square != 9) return lap_format::counted_triples;
  if (holds(count, 1)) return lap_format::counted_matrix;
  if (triples && count > 0 && !holds(count, 2) && !holds(count, 3))
    return lap_format::counted_triples;
  return std::nullopt;
}

}  // namespace

lap_file dense_file(i64 rows, i64 columns, number_list values) {
  const bool marks = values.marks_infinity();
  const auto wrap = [&]<class T>(std::vector<T>& list) {
    return lap_file{.costs = dense_costs<T>{1, rows, columns, std::move(list)},
                    .marks_infinity = marks};
  };
  return std::visit(wrap, values.values);
}

std::optional<lap_format> lap_format_of(const std::string& text, const std::string& name,
                                        decimal_mark given) {
  const std::string start = lower_case(first_statement(text).substr(0, 32));
  if (start.starts_with("%%matrixmarket")) return lap_format::matrix_market;
  if ((start.starts_with("p ") || start.starts_with("p\t")) &&
      start.find("asn") != std::string::npos)
    return lap_format::dimacs;
  if (has_extension(name, ".asn")) return lap_format::dimacs;
  if (has_extension(name, ".csv") || has_extension(name, ".tsv")) return lap_format::table;
  if (has_percentages(first_statement(text))) return lap_format::table;
  try {
    return counted_format(text, name, given);
  } catch (const input_error&) {
    return lap_format::table;  // Its reader says better what is wrong.
  }
}

lap_file read_lap_text(const std::string& text, const std::string& name, lap_format format,
                       const read_options& options) {
  if (format == lap_format::dimacs) {
    set_format(options, "DIMACS");
    return read_dimacs(text, name, options);
  }
  if (format == lap_format::matrix_market) {
    set_format(options, "Matrix Market");
    return read_matrix_market(text, name, options);
  }
  set_format(options, "OR-Library");
  return format == lap_format::counted_triples ? read_counted_triples(text, name, options)
                                               : read_counted_matrix(text, name, options);
}

lap_file read_lap(npy_reader& file, const read_options& options, bool with_components) {
  std::vector<i64> shape = file.shape();
  const std::string last = with_components ? ", components)" : ")";
  const std::size_t axes = shape.size() - (with_components ? 1 : 0);
  if ((axes != 2 && axes != 3) || (with_components && shape.back() == 0)) {
    throw input_error(message(file.name(), ": the array has shape ", tuple_text(shape),
                              ", but this linear problem has (rows, columns", last,
                              " or (batch, rows, columns", last));
  }
  if (with_components) shape[axes - 1] *= shape.back();
  shape.resize(axes);
  if (file.is_real())
    return file.fits_32_bits() ? read_array<float>(file, shape, options)
                               : read_array<double>(file, shape, options);
  return file.fits_32_bits() ? read_array<i32>(file, shape, options)
                             : read_array<i64>(file, shape, options);
}

}  // namespace admit::detail
