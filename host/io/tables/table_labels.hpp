/// Finds which row and columns of a cost matrix hold names or ids.
#pragma once

#include "io/tables/table.hpp"

namespace admit::detail {

inline constexpr std::string_view names_advice =
    "; --names none, rows, columns or both says where the names are";

struct table_labels {
  bool has_header = false;
  /// 1 if the header has no cell above the rows' names, as R writes it.
  i64 header_shift = 0;
  std::vector<i64> name_columns{};  ///< Several, if only together they tell the rows apart.
  std::vector<i64> cost_columns{};
};

/// Decides by the options, or else by the evidence. It throws where that is evenly balanced, and
/// leaves a note where it is slight. A table of bare numbers is all costs.
table_labels find_labels(const table& source);

/// For each row from `first_row` on, its cells in these columns, with blanks between them.
std::vector<std::string> joined_columns(const table& source, std::span<const i64> columns,
                                        i64 first_row);

}  // namespace admit::detail
