#include "apps/cli/listed_problem.hpp"

#include <algorithm>
#include <ranges>

namespace admit::cli {
namespace {

/// An axis on which the dummy never occurs has none.
std::vector<std::int32_t> dummies_named(const std::string& dummy, file_summary& summary) {
  std::vector<std::int32_t> dummies;
  for (std::size_t axis = 0; axis < summary.shape.size(); ++axis) {
    std::int32_t& found = dummies.emplace_back(-1);
    for (std::int32_t index = 0; index < summary.shape[axis] && found < 0; ++index) {
      const std::string name =
          summary.names.empty() ? std::to_string(index) : summary.names[axis][index];
      if (name == dummy || name == dummy + ".0") found = index;
    }
    if (found < 0) summary.notes.push_back(message("axis ", axis + 1, " never holds the dummy"));
  }
  if (std::ranges::max(dummies) < 0)
    throw input_error("--dummy " + printable(dummy) + " is no index of any axis");
  std::erase_if(summary.notes, [](const std::string& note) {
    return note.find("looks like a dummy") != std::string::npos;
  });
  return dummies;
}

partition_problem problem_of(const tuple_list& tuples, const arguments& given,
                             file_summary& summary) {
  summary.shape = tuples.extents;
  if (given.problem == problem_kind::planar)
    return partition_problem::planar(
        tuples,
        given.counts.empty() ? std::nullopt : std::optional(read_counts(given.counts, summary)));
  return partition_problem::axial(
      tuples, {given.dummy ? dummies_named(*given.dummy, summary) : std::vector<std::int32_t>(),
               given.rules.unmatched_cost});
}

}  // namespace

listed_problem::listed_problem(tuple_list list, std::vector<std::int64_t> file_rows,
                               const arguments& given, file_summary& summary)
    : tuples(std::move(list)),
      rows(std::move(file_rows)),
      is_planar(given.problem == problem_kind::planar),
      has_array_layout(is_planar ? given.counts.empty() &&
                                       std::ranges::count(tuples.extents, tuples.extents[0]) == 3
                                 : !given.dummy),
      problem(problem_of(tuples, given, summary)) {}

/// A fixed cell that is not listed is forbidden too, which leaves no solution.
void listed_problem::restrict_to(const cells& fixed, const cells& forbidden) {
  std::vector<std::int64_t> taken;
  std::vector<std::int64_t> dropped;
  for (const tuple& cell : forbidden) {
    if (const auto found = find(cell)) dropped.push_back(*found);
  }
  for (const tuple& cell : fixed) {
    const auto found = find(cell);
    taken.push_back(found.value_or(0));
    if (!found) dropped.push_back(0);
  }
  problem = problem.restricted(taken, dropped);
}

listed_problem::tuple listed_problem::tuple_of(std::int64_t cell) const {
  const auto first = tuples.indices.begin() + cell * std::ssize(tuples.extents);
  return {first, first + std::ssize(tuples.extents)};
}

std::optional<std::int64_t> listed_problem::find(const tuple& wanted) const {
  const auto all = std::views::iota(0, static_cast<int>(problem.size()));
  const auto place =
      std::ranges::partition_point(all, [&](int cell) { return tuple_of(cell) < wanted; });
  return place != all.end() && tuple_of(*place) == wanted ? std::optional<std::int64_t>(*place)
                                                          : std::nullopt;
}

json listed_problem::assignment_of(std::span<const std::int64_t> chosen) const {
  cells table;
  if (has_array_layout)
    table.assign(tuples.extents[0],
                 tuple(is_planar ? tuples.extents[1] : tuples.extents.size() - 1, -1));
  for (const std::int64_t cell : chosen) {
    const tuple indices = tuple_of(cell);
    if (!has_array_layout) {
      table.push_back(indices);
    } else if (is_planar) {
      table[indices[0]][indices[1]] = indices[2];
    } else {
      table[indices[0]].assign(indices.begin() + 1, indices.end());
    }
  }
  return table;
}

listed_problem::cells listed_problem::tuples_in(const json& assignment) const {
  cells found;
  for (std::int64_t i = 0; const json& row : assignment) {
    tuple indices(has_array_layout ? 1 : 0, i);
    for (const json& entry : row) indices.push_back(value_of<std::int64_t>(entry));
    for (std::int64_t j = 1; has_array_layout && is_planar && j < std::ssize(indices); ++j)
      found.push_back({i, j - 1, indices[j]});
    if (!has_array_layout || !is_planar) found.push_back(std::move(indices));
    ++i;
  }
  return found;
}

std::vector<std::int64_t> listed_problem::rows_of(std::span<const std::int64_t> chosen) const {
  std::vector<std::int64_t> found;
  for (const std::int64_t cell : chosen) {
    std::int64_t& row = found.emplace_back(rows.empty() ? 0 : rows[cell]);
    for (std::size_t axis = 0; rows.empty() && axis < tuples.extents.size(); ++axis)
      row = row * tuples.extents[axis] + tuple_of(cell)[axis];
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace admit::cli
