/// Splits a text into rows and cells, as spreadsheets write them (RFC 4180).
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "admit/io.hpp"

namespace admit::detail {

/// Whether the line starts as a comment does. One with a `#` may yet turn out to be a row.
bool starts_as_comment(std::string_view line);

/// A tab, semicolon, bar or comma, or else ' ' for blanks. Excel's line "sep=;" decides if it is
/// the first.
char find_separator(std::string_view text, decimal_mark given);
/// Where the text goes on after such a line, or 0.
std::size_t after_separator_line(std::string_view text);

class cell_reader {
 public:
  /// The text must outlive the reader.
  cell_reader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  /// The place of the first character from `at` on that is no blank.
  [[nodiscard]] std::size_t skip_blanks(std::size_t at) const;
  /// Reads up to `most` cells of the row that starts at `at`, without quotes and outer blanks.
  /// Returns where it stopped, or `npos` if the last cell's quote is never closed.
  std::size_t read_row(std::size_t at, std::vector<std::string>& cells,
                       std::size_t most = std::string_view::npos) const;

 private:
  std::size_t read_cell(std::size_t at, std::string& cell) const;

  std::string_view text_;
  char separator_;
};

}  // namespace admit::detail
