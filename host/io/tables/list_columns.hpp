/// Tells a list of (row, column, cost) from a narrow matrix, and finds its columns.
#pragma once

#include "io/tables/table.hpp"

namespace admit::detail {

/// A column of names or ids.
struct index_column {
  i64 column = 0;
  bool has_words = false;
  /// Each once: ids in rising order, and words as they first appear.
  std::vector<std::string> names{};
  std::vector<i32> indices{};  ///< For each line.
};

/// Numbers the cells by their names.
index_column numbered(const std::vector<std::string>& cells);

/// Leaves a note if two names differ only in case, punctuation or accents.
void note_similar_names(const std::vector<std::string>& names, const read_options& options);

/// No list has more indices than this.
inline constexpr int most_list_axes = 32;

struct list_columns {
  i64 first_row = 0;  ///< 1 after a header.
  std::vector<index_column> axes{};
  i64 cost = 0;
};

/// Nothing if the table is a matrix. One of bare numbers is, unless the options or
/// `needs_three_indices` say otherwise.
std::optional<list_columns> find_list(const table& source, bool needs_three_indices);

/// The lines in the order of their indices on the first `axes` axes.
std::vector<i64> sorted_lines(const list_columns& list, std::size_t axes);
bool have_same_indices(const list_columns& list, std::size_t axes, i64 line, i64 other);

}  // namespace admit::detail
