/// A graph as a list of its edges, for one matrix of a QAP.
#include <map>

#include "io/formats/pair_list.hpp"
#include "io/summary.hpp"
#include "io/tables/list_columns.hpp"
#include "io/tables/read_table.hpp"
#include "io/tables/table_costs.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

bool has_edge_header(const table& source) {
  const table_names names = source.options().names;
  if (names != table_names::automatic)
    return names == table_names::columns || names == table_names::both;
  if (source.width() == 3) return is_word(source.cell(0, 2));
  const auto is_title = [&](i64 j) { return heading_of(source.cell(0, j)) != heading::other; };
  const bool above_ids =
      source.height() > 1 && is_id(source.cell(1, 0)) && is_word(source.cell(0, 0));
  const std::string stem = lower_case(source.cell(0, 0));
  return above_ids || (is_title(0) && is_title(1) && stem.size() > 1) || stem == "node1";
}

/// A table of two or three columns is a matrix only if it is square, perhaps but for its names.
bool is_edge_list(const table& source) {
  const read_options& options = source.options();
  if (source.width() < 2 || source.width() > 3 || options.layout == table_layout::matrix)
    return false;
  if (options.layout == table_layout::list || options.edges != edge_direction::automatic)
    return true;
  const i64 last = source.height() - 1;
  if (is_word(source.cell(last, 1))) return true;
  const i64 side = source.width() - (is_word(source.cell(last, 0)) ? 1 : 0);
  return last > side || (last == side && !source.is_header(0) && !source.cell(0, 0).empty());
}

}  // namespace

std::optional<lap_file> read_edge_list(const table& source) {
  if (!is_edge_list(source)) return std::nullopt;
  const read_options& options = source.options();
  const i64 first = has_edge_header(source) ? 1 : 0;
  const bool weighted = source.width() == 3;
  const bool directed = options.edges == edge_direction::automatic
                            ? weighted
                            : options.edges == edge_direction::directed;
  std::vector<std::string> ends;
  for (i64 at = 2 * first; at < 2 * source.height(); ++at) {
    const std::string& end = ends.emplace_back(source.cell(at / 2, at % 2));
    if (end.empty() || (!is_id(end) && is_amount(end)))
      source.fail(at / 2, at % 2,
                  "a QAP needs a square matrix or an edge list, but this is no node");
  }
  const index_column nodes = numbered(ends);

  table_costs costs(source);
  std::map<std::pair<i32, i32>, std::pair<number, i64>> edges;
  i64 repeats = 0;
  for (i64 i = first; i < source.height(); ++i) {
    std::pair edge(nodes.indices[2 * (i - first)], nodes.indices[2 * (i - first) + 1]);
    if (!directed && edge.first > edge.second) std::swap(edge.first, edge.second);
    const number weight = weighted ? costs.read(i, 2) : 1;
    const auto [place, is_new] = edges.try_emplace(edge, weight, i);
    if (place->second.first != weight)
      source.fail(i, 2,
                  message("line ", source.line_of(place->second.second),
                          " gives this edge another weight"));
    repeats += is_new ? 0 : 1;
  }
  costs.finish();
  pair_list pairs;
  for (const auto& [edge, given] : edges) {
    pairs.add(edge.first, edge.second, given.first);
    if (!directed && edge.first != edge.second) pairs.add(edge.second, edge.first, given.first);
  }
  lap_file file =
      pairs.finish(std::ssize(nodes.names), std::ssize(nodes.names), source.name(), options);
  file.row_names = file.column_names = nodes.names;
  set_format(options, "edge list", true);
  set_names(options, "the ends of the edges", {nodes.names, nodes.names});
  add_note(options, "read ", edges.size(), directed ? " directed" : " undirected", " edges",
           first > 0 ? " below a header" : "", ", and 0 for all other pairs; --edges ",
           directed ? "undirected adds the opposite edges" : "directed takes them as listed");
  if (repeats > 0) add_note(options, "skipped ", repeats, " line(s) that repeat an edge");
  if (nodes.has_words) note_similar_names(nodes.names, options);
  return file;
}

}  // namespace admit::detail
