/// The file of `--counts`, which is read as the costs of a linear problem are: a matrix, or a list
/// of pairs.
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "apps/cli/listed_problem.hpp"

namespace admit::cli {
namespace {

struct count_table {
  lap_file file;
  file_summary read;
};

/// The instance's index for each row, or each column, of the counts. On failure, `unknown` is the
/// name that has none.
std::optional<std::vector<std::int32_t>> indices_on(const count_table& table, std::size_t side,
                                                    const file_summary& summary, int axis,
                                                    std::string& unknown) {
  std::unordered_map<std::string, std::int32_t> known;
  for (std::int32_t index = 0; index < summary.shape[axis]; ++index)
    known.try_emplace(summary.names.empty() ? std::to_string(index) : summary.names[axis][index],
                      index);
  const bool is_named = side < table.read.names.size() && !table.read.names[side].empty();
  if (!is_named && table.read.shape[side] != summary.shape[axis]) return std::nullopt;
  std::vector<std::int32_t> indices;
  for (std::int32_t at = 0; at < table.read.shape[side]; ++at) {
    const auto found = is_named ? known.find(table.read.names[side][at]) : known.end();
    if (is_named && found == known.end()) {
      if (at > 0 || unknown.empty()) unknown = table.read.names[side][at];
      return std::nullopt;
    }
    indices.push_back(is_named ? found->second : at);
  }
  return indices;
}

/// The axis that has the title of this side of the counts, or -1.
int titled_axis(const count_table& table, std::size_t side, const file_summary& summary) {
  const std::vector<std::string> titles =
      summary.axis_titles.empty() ? std::vector<std::string>{"i", "j", "k"} : summary.axis_titles;
  const auto found = side < table.read.axis_titles.size()
                         ? std::ranges::find(titles, table.read.axis_titles[side])
                         : titles.end();
  return found == titles.end() ? -1 : static_cast<int>(found - titles.begin());
}

count_table read_count_table(const std::string& path, const file_summary& summary) {
  const auto read = [&](table_layout layout) {
    count_table table;
    table.file =
        read_lap(path, {.nan_forbids = sense::minimize, .layout = layout, .summary = &table.read});
    return table;
  };
  try {
    if (count_table list = read(table_layout::list);
        titled_axis(list, 0, summary) >= 0 && titled_axis(list, 1, summary) >= 0)
      return list;
  } catch (const input_error&) {
    return read(table_layout::automatic);
  }
  return read(table_layout::automatic);
}

/// An empty cell counts as 0.
pair_counts counts_in(const count_table& table, const std::string& path, std::array<int, 2> axes,
                      const std::array<std::vector<std::int32_t>, 2>& indices) {
  lap_file file = table.file;
  make_dense(file, sense::minimize);
  pair_counts found{axes};
  const auto add = [&](const auto& costs) {
    if (costs.values.size() != indices[0].size() * indices[1].size())
      throw input_error(path + ": it must hold one matrix or list of counts");
    for (std::size_t at = 0; at < costs.values.size(); ++at) {
      const auto count = static_cast<double>(costs.values[at]);
      const auto [i, j] = std::pair(at / indices[1].size(), at % indices[1].size());
      if (count >= 0x1p63 || count == 0) continue;
      if (count < 0 || count > 1e9 || count != std::trunc(count))
        throw input_error(message(path, ": the count of row ", i + 1, " and column ", j + 1, " is ",
                                  count, ", and no whole number from 0 to 10^9"));
      found.counts.push_back({indices[0][i], indices[1][j], static_cast<std::int32_t>(count)});
    }
  };
  std::visit(add, file.costs);
  return found;
}

}  // namespace

pair_counts read_counts(const std::string& path, file_summary& summary) {
  if (summary.shape.size() != 3) throw input_error("--counts needs a problem with three axes");
  const count_table table = read_count_table(path, summary);
  const std::array titled{titled_axis(table, 0, summary), titled_axis(table, 1, summary)};
  std::vector<pair_counts> readings;
  std::string unknown;
  for (const auto& [a, b] : {std::pair(0, 1), {0, 2}, {1, 2}, {1, 0}, {2, 0}, {2, 1}}) {
    if (std::ranges::min(titled) >= 0 && titled != std::array{a, b}) continue;
    const auto rows = indices_on(table, 0, summary, a, unknown);
    const auto columns = rows ? indices_on(table, 1, summary, b, unknown) : std::nullopt;
    if (columns) readings.push_back(counts_in(table, path, {a, b}, {*rows, *columns}));
  }
  if (readings.size() != 1)
    throw input_error(
        message(path,
                readings.empty() ? ": its rows and columns are those of no two axes"
                                 : ": it fits more than one pair of axes",
                readings.empty() && !unknown.empty()
                    ? ", since the instance does not have '" + printable(unknown) + "' there"
                    : "; list the counts under the titles of their two axes, which for an array "
                      "are among i, j and k"));
  for (const std::string& note : table.read.notes) {
    if (note.find("the others are forbidden") == std::string::npos)
      summary.notes.push_back(message("in ", path, ", ", note));
  }
  summary.notes.push_back(message(path, " has ", readings[0].counts.size(),
                                  " counts above 0, for the axes ", readings[0].axes[0] + 1,
                                  " and ", readings[0].axes[1] + 1,
                                  "; a pair that is absent, empty or marked has none"));
  return readings[0];
}

}  // namespace admit::cli
