/// Costs from a list with a line for each pair or cell.
#include <algorithm>

#include <unordered_map>
#include "admit/partition_problem.hpp"
#include "io/files.hpp"
#include "io/formats/lap_readers.hpp"
#include "io/summary.hpp"
#include "io/tables/list_columns.hpp"
#include "io/tables/read_table.hpp"
#include "io/tables/table_costs.hpp"
#include "io/text/text.hpp"
#include "model/multi_index_storage.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

/// The costs in the order of their indices, and the line of each.
struct listed_costs {
  std::vector<i64> lines;
  std::vector<number> costs;
};

listed_costs costs_of(const table& source, const list_columns& list) {
  table_costs reader(source);
  std::vector<number> by_line(source.height() - list.first_row);
  for (i64 i = list.first_row; i < source.height(); ++i) {
    by_line[i - list.first_row] = reader.read(i, list.cost);
    for (const index_column& axis : list.axes) {
      if (source.cell(i, axis.column).empty()) source.fail(i, axis.column, "this index is empty");
    }
  }
  reader.finish();
  listed_costs found;
  i64 repeated = 0;
  for (const i64 line : sorted_lines(list, list.axes.size())) {
    if (found.lines.empty() ||
        !have_same_indices(list, list.axes.size(), line, found.lines.back())) {
      found.lines.push_back(line);
      found.costs.push_back(by_line[line]);
    } else if (by_line[line] != found.costs.back()) {
      source.fail(
          line + list.first_row, list.cost,
          message(
              "line ", source.line_of(found.lines.back() + list.first_row),
              " gives these indices another cost; if this table is no list, give --layout matrix"));
    } else if (repeated++ == 0) {
      add_note(source.options(), "skipped lines that repeat others, such as line ",
               source.line_of(line + list.first_row));
    }
  }
  return found;
}

lap_file pairs_of(const list_columns& list, const listed_costs& listed) {
  const auto& [rows, columns] = std::tie(list.axes[0], list.axes[1]);
  number_list values;
  for (const number& cost : listed.costs) values.add(cost);
  const i64 height = std::ssize(rows.names);
  const i64 width = std::ssize(columns.names);
  const auto compress = [&]<class T>(std::vector<T>& costs) {
    sparse_costs<T> out{height, width, std::vector<i64>(height + 1), {}, std::move(costs)};
    for (const i64 line : listed.lines) {
      out.column_indices.push_back(columns.indices[line]);
      out.row_starts[rows.indices[line] + 1] = std::ssize(out.column_indices);
    }
    return lap_file{.costs = std::move(out), .marks_infinity = values.marks_infinity()};
  };
  lap_file file = values.size() == height * width ? dense_file(height, width, std::move(values))
                                                  : std::visit(compress, values.values);
  file.row_names = rows.names;
  file.column_names = columns.names;
  return file;
}

multi_index_problem cells_of(const table& source, const list_columns& list,
                             const listed_costs& listed, index_form form) {
  const read_options& options = source.options();
  std::vector<i64> extents(list.axes.size());
  std::ranges::transform(list.axes, extents.begin(),
                         [](const auto& x) { return std::ssize(x.names); });
  const i64 cells = naming(source.name(), [&] { return partitions::of(form, extents); }).cells();
  require_host_memory(16.0 * cells, options.memory_limit,
                      message(source.name(), ": an array of shape ", tuple_text(extents)));
  const number absent = sign_of(options.nan_forbids.value_or(options.sense)) * infinity<double>;
  number_list values;
  for (std::size_t at = 0; at < listed.lines.size(); ++at) {
    i64 cell = 0;
    for (const index_column& axis : list.axes)
      cell = cell * std::ssize(axis.names) + axis.indices[listed.lines[at]];
    for (i64 left = cell - values.size(); left > 0; --left) values.add(absent);
    values.add(listed.costs[at]);
  }
  for (i64 left = cells - values.size(); left > 0; --left) values.add(absent);
  return naming(source.name(), [&] {
    return std::visit(
        [&](auto& costs) { return multi_index_storage::make(form, extents, std::move(costs)); },
        values.values);
  });
}

bool were_taken(const read_options& options, const list_columns& list, const listed_costs& listed) {
  if (!options.take_tuples) return false;
  tuple_list tuples;
  for (const index_column& axis : list.axes) tuples.extents.push_back(std::ssize(axis.names));
  for (const i64 line : listed.lines) {
    for (const index_column& axis : list.axes) tuples.indices.push_back(axis.indices[line]);
  }
  number_list values;
  for (const number& cost : listed.costs) values.add(cost);
  tuples.costs = std::move(values.values);
  std::vector<i64> rows = listed.lines;
  return options.take_tuples(tuples, rows);
}

/// What two spellings of one name share. It drops case, blanks and punctuation, and takes all
/// accented Latin letters for the same, however they are encoded.
std::string outline_of(std::string_view name) {
  std::string outline;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const auto byte = static_cast<unsigned char>(name[at]);
    const bool is_letter = (byte | 32) >= 'a' && (byte | 32) <= 'z';
    if (byte == 0xCC && !outline.empty()) outline.pop_back();  // A combining accent.
    if (byte == 0xCC || (byte >= 0xC3 && byte <= 0xC5)) {
      outline += '?';
      ++at;
    } else if (is_letter || is_digit(name[at]) || byte >= 0x80) {
      outline += name[at];
    }
  }
  return lower_case(outline);
}

/// In lists from trackers, one index of every axis stands for a missing report, and so is used far
/// more often than the others.
void note_likely_dummy(const list_columns& list, const read_options& options) {
  std::string dummy;
  for (const index_column& axis : list.axes) {
    std::vector<i64> uses(axis.names.size());
    for (const i32 index : axis.indices) ++uses[index];
    const auto most = std::ranges::max_element(uses);
    const std::string& name = axis.names[most - uses.begin()];
    if (*most * std::ssize(uses) < 2 * std::ssize(axis.indices) ||
        (!dummy.empty() && name != dummy))
      return;
    dummy = name;
  }
  add_note(options, excerpt(dummy),
           " is the most used index of every axis, and looks like a dummy; ",
           "here it is used only once, like any other, unless you give --dummy ",
           dummy.size() < 20 ? dummy : "NAME");
}

void summarise(const table& source, const list_columns& list, const listed_costs& listed) {
  const read_options& options = source.options();
  if (options.summary == nullptr) return;
  double cells = 1;
  std::string place = "columns ";
  for (const index_column& axis : list.axes) {
    cells *= static_cast<double>(axis.names.size());
    place += message(&axis == list.axes.data() ? "" : (&axis == &list.axes.back() ? " and " : ", "),
                     source.column_number(axis.column));
    options.summary->names.push_back(axis.names);
    if (axis.has_words) note_similar_names(axis.names, options);
    if (list.first_row > 0) options.summary->axis_titles.push_back(source.cell(0, axis.column));
  }
  options.summary->names_in = place;
  set_format(options, "list", true);
  if (list.axes.size() > 2) note_likely_dummy(list, options);
  if (cells > static_cast<double>(listed.lines.size()))
    add_note(options, "it lists ", listed.lines.size(), list.axes.size() > 2 ? " cells" : " pairs",
             "; the others are forbidden");
}

}  // namespace

void note_similar_names(const std::vector<std::string>& names, const read_options& options) {
  std::unordered_map<std::string, std::string_view> seen;
  for (const std::string& name : names) {
    const auto [earlier, is_new] = seen.try_emplace(outline_of(name), name);
    if (!is_new)
      return add_note(options, "took ", excerpt(earlier->second), " and ", excerpt(name),
                      " for different names");
  }
}

std::optional<any_instance> read_list(const table& source, std::optional<problem_kind> kind) {
  const bool wants_cells = kind == problem_kind::axial || kind == problem_kind::planar;
  const auto list = find_list(source, wants_cells);
  if (!list) return std::nullopt;
  const bool has_cells = list->axes.size() > 2;
  const auto refuse = [&](const std::string& cause) {
    throw input_error(
        message(source.name(), ": it lists costs by ", list->axes.size(), " indices, ", cause));
  };
  if (kind && has_cells && !wants_cells) refuse("which does not fit this kind of problem");
  const listed_costs listed = costs_of(source, *list);
  summarise(source, *list, listed);
  if (!has_cells && !wants_cells) return pairs_of(*list, listed);
  if (were_taken(source.options(), *list, listed)) return std::vector<multi_index_problem>();
  if (!has_cells) refuse("which does not fit this kind of problem");
  if (std::ssize(list->axes) > max_axes) refuse(message("but an array has at most ", max_axes));
  return std::vector{
      cells_of(source, *list, listed,
               kind == problem_kind::planar ? index_form::planar : index_form::axial)};
}

}  // namespace admit::detail
