/// The formats that list a problem's pairs: Matrix Market, DIMACS and OR-Library's sparse form.
#include <algorithm>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "io/formats/lap_readers.hpp"
#include "io/formats/pair_list.hpp"
#include "io/summary.hpp"
#include "io/text/number_scanner.hpp"
#include "io/text/text.hpp"
#include "model/lap_rules.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

/// Reads a number of rows, columns or nodes, and refuses one whose arrays could not fit.
i64 next_side(number_scanner& text, std::string_view what, const read_options& options) {
  const i64 side = text.next_within(what, 0, max_lap_side - 1);
  require_host_memory(100.0 * side, options.memory_limit,
                      message(text.place(), ": a problem of size ", side));
  return side;
}

struct market_header {
  bool listed;
  bool pattern;
  int mirror;  ///< The sign of entry (j, i) for a stored (i, j), or 0 if it has its own.
};

market_header read_banner(const std::string& text, const std::string& name) {
  const std::size_t first = text.find("%%") + 2;
  number_scanner line(lower_case(text.substr(first, text.find('\n', first) - first)), name,
                      decimal_mark::automatic, number_scanner::titles::none);
  std::array<std::string_view, 5> words;
  for (std::string_view& word : words) word = line.next_field();
  const auto choice = [&](int at, std::initializer_list<std::string_view> known) {
    const auto* found = std::ranges::find(known, words.at(at));
    if (found != known.end()) return found - known.begin();
    throw input_error(message(name, ":1: a Matrix Market file of kind ", excerpt(words.at(at)),
                              " holds no cost matrix"));
  };
  choice(1, {"matrix"});
  return {choice(2, {"array", "coordinate"}) == 1,
          choice(3, {"pattern", "real", "double", "integer", "unsigned-integer"}) == 0,
          static_cast<int>(choice(4, {"skew-symmetric", "general", "symmetric"})) - 1};
}

number times(int sign, const number& value) {
  if (!value.is_integer()) return sign * value.as_double();
  return sign * std::max(value.as_integer(), -infinity<i64>);
}

/// The entries come column by column, and only the lower triangle of a mirrored matrix.
lap_file read_market_array(number_scanner& text, i64 rows, i64 columns, int mirror,
                           const read_options& options) {
  const auto top = [&](i64 j) { return mirror == 0 ? 0 : j + (mirror < 0 ? 1 : 0); };
  std::vector<number> stored;
  std::vector<i64> origins;
  for (i64 j = 0; j < columns && rows > 0; ++j) {
    origins.push_back(std::ssize(stored) - top(j));
    for (i64 i = top(j); i < rows; ++i) stored.push_back(text.next_cost(options));
  }
  text.require_end();
  number_list values;
  for (i64 at = 0; at < rows * columns; ++at) {
    const i64 i = at / columns;
    const i64 j = at % columns;
    if (i >= top(j)) {
      values.add(stored[origins[j] + i]);
    } else {
      values.add(i == j ? 0 : times(mirror, stored[origins[i] + j]));
    }
  }
  return dense_file(rows, columns, std::move(values));
}

/// Comments may hold anything, so they go before the text is scanned.
std::string without_comments(std::string text) {
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\n", at)) != std::string::npos;) {
    const std::size_t end = std::min(text.find('\n', at), text.size());
    if (text[at] == 'c' || text[at] == 'C') std::fill(&text[at], &text[end], ' ');
    at = end;
  }
  return text;
}

}  // namespace

lap_file read_matrix_market(const std::string& text, const std::string& name,
                            const read_options& options) {
  const market_header header = read_banner(text, name);
  number_scanner in(text, name, options.decimal);
  const i64 rows = next_side(in, "the number of rows", options);
  const i64 columns = next_side(in, "the number of columns", options);
  if (header.mirror != 0 && rows != columns) in.fail("a symmetric matrix must be square");
  if (!header.listed) return read_market_array(in, rows, columns, header.mirror, options);
  pair_list pairs;
  for (i64 left = in.next_within("the number of entries", 0, infinity<i64>); left > 0; --left) {
    const i64 i = in.next_within("a row", 1, rows) - 1;
    const i64 j = in.next_within("a column", 1, columns) - 1;
    const number cost = header.pattern ? 1 : in.next_cost(options);
    pairs.add(i, j, cost);
    if (header.mirror != 0 && i != j) pairs.add(j, i, times(header.mirror, cost));
  }
  in.require_end();
  return pairs.finish(rows, columns, in.place(), options, true);
}

lap_file read_counted_triples(const std::string& text, const std::string& name,
                              const read_options& options) {
  number_scanner in(text, name, options.decimal);
  const i64 n = next_side(in, "the size n", options);
  pair_list pairs;
  while (!in.at_end()) {
    const i64 i = in.next_within("a row", 1, n) - 1;
    const i64 j = in.next_within("a column", 1, n) - 1;
    pairs.add(i, j, in.next_cost(options));
  }
  in.note_skipped(options);
  return pairs.finish(n, n, name, options);
}

/// The nodes that `n` lines name are the rows, and the others the columns, both in rising order.
lap_file read_dimacs(std::string text, const std::string& name, const read_options& options) {
  number_scanner in(without_comments(std::move(text)), name, options.decimal,
                    number_scanner::titles::none);
  if (!in.accept("p") || !in.accept("asn")) in.fail("a DIMACS file must start with 'p asn'");
  const i64 nodes = next_side(in, "the number of nodes", options);
  const i64 arcs = in.next_within("the number of arcs", 0, infinity<i64>);
  std::vector<bool> is_row(nodes + 1);
  while (in.accept("n")) is_row[in.next_within("a node", 1, nodes)] = true;
  std::vector<i64> index(nodes + 1);
  std::array<std::vector<std::string>, 2> names;
  for (i64 node = 1; node <= nodes; ++node) {
    auto& side = names.at(is_row[node] ? 0 : 1);
    index[node] = std::ssize(side);
    side.push_back(std::to_string(node));
  }
  pair_list pairs;
  for (i64 arc = 0; arc < arcs; ++arc) {
    if (!in.accept("a")) in.fail(message("arc ", arc + 1, " of ", arcs, " should follow"));
    const i64 from = in.next_within("a node", 1, nodes);
    const i64 to = in.next_within("a node", 1, nodes);
    if (!is_row[from] || is_row[to])
      in.fail("an arc must lead from a node that an 'n' line names to one that none does");
    pairs.add(index[from], index[to], in.next_cost(options));
  }
  in.require_end();
  lap_file file = pairs.finish(std::ssize(names[0]), std::ssize(names[1]), name, options);
  set_names(options, "the numbers of the nodes", {names[0], names[1]});
  file.row_names = std::move(names[0]);
  file.column_names = std::move(names[1]);
  return file;
}

}  // namespace admit::detail
