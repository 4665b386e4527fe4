#include "io/tables/table_totals.hpp"

#include <algorithm>
#include <cmath>

#include "admit/error.hpp"
#include "io/summary.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

/// The rows or the columns of a matrix.
struct matrix_lines {
  std::string_view word;
  const std::vector<std::string>& names;
  i64 count;
  i64 stride;
  /// The line that may hold totals: the last one with such a name, or else the very last.
  i64 suspect = -1;
};

struct totals_evidence {
  bool exact = true;      ///< Each entry is the sum of the other lines' entries.
  bool near = true;       ///< Or it would be, if they had been rounded for display.
  bool dominates = true;  ///< It is at least as great in size as any of them.
};

i64 suspect_of(const matrix_lines& lines) {
  for (i64 at = std::ssize(lines.names); at-- > 0;) {
    if (!lines.names[at].empty() && may_name_totals(lines.names[at])) return at;
  }
  return lines.count - 1;
}

/// A spreadsheet's sum passes over marks, so this passes over infinity.
template <class T>
totals_evidence weigh_totals(const std::vector<T>& values, const matrix_lines& lines,
                             const matrix_lines& across) {
  totals_evidence found;
  i64 true_sums = 0;  // Of several entries that are not 0. Fewer than two may be chance.
  for (i64 k = 0; k < across.count && (found.near || found.dominates); ++k) {
    if (k == across.suspect && across.count > 1) continue;
    const auto entry = [&](i64 at) {
      const T value = values[at * lines.stride + k * across.stride];
      return is_infinite(value) ? 0.0L : static_cast<long double>(value);
    };
    const long double total = entry(lines.suspect);
    long double sum = 0;
    long double size = 0;
    long double greatest = 0;
    for (i64 at = 0; at < lines.count; ++at) {
      if (at == lines.suspect) continue;
      sum += entry(at);
      size += std::abs(entry(at));
      greatest = std::max(greatest, std::abs(entry(at)));
    }
    true_sums += size > greatest ? 1 : 0;
    found.dominates = found.dominates && std::abs(total) >= greatest;
    found.exact = found.exact && std::abs(sum - total) <= 1e-9 * size;
    found.near = found.near && std::abs(sum - total) <= 0.02 * size;
  }
  return {found.exact && found.near && true_sums >= 2, found.near, found.dominates};
}

bool holds_totals(const matrix_lines& lines, const totals_evidence& found, bool has_names,
                  const table& source) {
  if (lines.count < 2) return false;
  const std::string name = lines.names.empty() ? "" : lines.names[lines.suspect];
  const std::string line = name.empty() ? message("the last ", lines.word)
                                        : message("the ", lines.word, " ", excerpt(name));
  const heading kind = heading_of(name);
  const bool titled = kind == heading::total;
  if (kind == heading::summary || (titled && found.near) ||
      (name.empty() && !lines.names.empty() && found.exact)) {
    add_note(source.options(), "skipped ", line, ", which sums up the others");
    return true;
  }
  const bool sums = found.exact && lines.count > 3;
  if ((titled && found.dominates) || (sums && has_names))
    throw input_error(message(source.name(), ": ", line, " could hold costs or totals: it is ",
                              sums ? "" : "not ", "the sum of the others; --totals none, row, ",
                              "column or both says which of the last lines to leave out"));
  if (titled || sums || (found.exact && has_names && lines.count > 2))
    add_note(source.options(), "read ", line, " as costs; if it holds totals, give --totals ",
             lines.word);
  return false;
}

}  // namespace

bool may_name_totals(const std::string& name) { return name.empty() || names_totals(name); }

void remove_totals(named_matrix& matrix, const table& source) {
  matrix_lines rows{"row", matrix.row_names, matrix.rows, matrix.columns};
  matrix_lines columns{"column", matrix.column_names, matrix.columns, 1};
  rows.suspect = suspect_of(rows);
  columns.suspect = suspect_of(columns);
  const bool has_names = !matrix.row_names.empty() || !matrix.column_names.empty();
  const auto remove = [&](auto& values) {
    const bool row = holds_totals(rows, weigh_totals(values, rows, columns), has_names, source);
    const bool column =
        holds_totals(columns, weigh_totals(values, columns, rows), has_names, source);
    if (!row && !column) return;
    i64 kept = 0;
    for (i64 at = 0; at < std::ssize(values); ++at) {
      const bool is_total = (row && at / columns.count == rows.suspect) ||
                            (column && at % columns.count == columns.suspect);
      if (!is_total) values[kept++] = values[at];
    }
    values.resize(kept);
    if (row) matrix.row_names.erase(matrix.row_names.begin() + rows.suspect);
    if (column) matrix.column_names.erase(matrix.column_names.begin() + columns.suspect);
    matrix.rows -= row ? 1 : 0;
    matrix.columns -= column ? 1 : 0;
  };
  std::visit(remove, matrix.values.values);
}

}  // namespace admit::detail
