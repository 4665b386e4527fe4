/// An axial or planar problem that is solved as a list of tuples, and the ways in which an answer
/// names those.
#pragma once

#include "apps/cli/arguments.hpp"
#include "apps/cli/report.hpp"

namespace admit::cli {

struct listed_problem {
  using tuple = std::vector<std::int64_t>;
  using cells = multi_index_problem::cells;

  /// The tuples must rise. Without `file_rows`, as for an array, a tuple's row is its offset there.
  listed_problem(tuple_list list, std::vector<std::int64_t> file_rows, const arguments& given,
                 file_summary& summary);

  void restrict_to(const cells& fixed, const cells& forbidden);

  [[nodiscard]] tuple tuple_of(std::int64_t cell) const;
  [[nodiscard]] std::optional<std::int64_t> find(const tuple& wanted) const;
  /// In the layout of an array's assignment, if there is one for this problem, and else as the
  /// chosen tuples.
  [[nodiscard]] json assignment_of(std::span<const std::int64_t> chosen) const;
  /// The tuples of such an assignment. An index of the first axis that is left out has -1 for the
  /// others.
  [[nodiscard]] cells tuples_in(const json& assignment) const;
  /// In rising order.
  [[nodiscard]] std::vector<std::int64_t> rows_of(std::span<const std::int64_t> chosen) const;

  tuple_list tuples;
  std::vector<std::int64_t> rows;
  bool is_planar;
  bool has_array_layout;
  partition_problem problem;
};

/// Finds the two axes by the file's titles, or else by its names or its shape.
pair_counts read_counts(const std::string& path, file_summary& summary);

}  // namespace admit::cli
