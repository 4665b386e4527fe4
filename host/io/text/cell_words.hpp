/// What the text of a table's cells says about their role.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace admit::detail {

using cell_span = std::span<const std::string>;

/// A number, and the currency or percent sign that stood before or after it.
struct amount {
  std::string digits;
  std::string_view unit;  ///< Empty if there is none; `digits` is then the whole cell.
};
/// It knows how accountants write a loss, "($5)", and nothing, "$ -".
amount split_amount(std::string_view cell);
/// Whether a sign may stand on only some of a table's costs, as "$" often does, and "%" never.
bool is_currency_symbol(std::string_view unit);

bool is_amount(std::string_view cell);
/// Such as `x` or `-`, which people put where a pair is impossible.
bool is_mark(std::string_view cell);
/// Neither empty, nor a number, nor a mark.
bool is_word(std::string_view cell);
/// A whole number without a sign, perhaps with ".0".
bool is_id(std::string_view cell);

/// Whether all are words, or marks among words.
bool are_words(cell_span cells);
/// Whether all are filled, and no two alike.
bool are_distinct(cell_span cells);
bool are_distinct_ids(cell_span cells);
/// Whether they count up from 0 or from 1, as a data frame's default names do.
bool counts_up(cell_span cells);
/// Whether two or more differ only in their ends, as T1, T2 or Task A, Task B do.
bool is_series(cell_span cells);

/// What a title says of the line that it heads.
enum class heading : unsigned char {
  other,
  id,       ///< "ID", "#", "employee no.": the line holds no costs.
  role,     ///< "Worker", "task": it names things, unless it is itself the name of one.
  cost,     ///< "Cost", "travel time".
  total,    ///< "Total", "Sum", which might also be a name.
  summary,  ///< "Grand total", "Average", which are not.
};
heading heading_of(std::string_view title);
inline bool names_totals(std::string_view title) {
  const heading kind = heading_of(title);
  return kind == heading::total || kind == heading::summary;
}
/// Such as "choice 2", "First preference" or "wish".
bool names_a_choice(std::string_view title);

}  // namespace admit::detail
