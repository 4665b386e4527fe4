/// Finds a row or column of totals in a cost matrix.
#pragma once

#include "io/tables/table.hpp"
#include "io/text/numbers.hpp"

namespace admit::detail {

struct named_matrix {
  i64 rows = 0;
  i64 columns = 0;
  number_list values{};
  std::vector<std::string> row_names{};  ///< Empty if there are none.
  std::vector<std::string> column_names{};
};

/// Whether the name is one that a line of totals may have. That includes the empty one.
bool may_name_totals(const std::string& name);

/// Removes a line whose name says that it holds totals, and whose numbers agree. Where only one of
/// those holds, it throws or leaves a note. A table without names loses nothing.
void remove_totals(named_matrix& matrix, const table& source);

}  // namespace admit::detail
