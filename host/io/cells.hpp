/// Splits a text into the rows and cells of a table, as spreadsheets write them (RFC 4180).
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "admit/io.hpp"

namespace admit::detail {

/// It finds the separator: a tab, semicolon, bar or comma, or else blanks. It passes over empty
/// rows and comments. A copy reads on from the same place.
class cell_reader {
 public:
  /// The text must outlive the reader.
  cell_reader(std::string_view text, const std::string& name, decimal_mark given);

  /// Reads the next row, without quotes and outer blanks. Returns false at the end.
  bool next();
  [[nodiscard]] const std::vector<std::string>& cells() const { return cells_; }
  /// The number of cells without the empty ones at the end.
  [[nodiscard]] std::size_t filled() const;
  /// Throws `input_error`, naming the row's line and the cell.
  [[noreturn]] void fail(std::size_t cell, const std::string& cause) const;

 private:
  void find_separator(decimal_mark given);
  void skip_blanks();
  void read_cell();
  void read_quoted(std::string& cell);

  std::string_view text_;
  const std::string* name_;
  std::size_t at_ = 0;
  std::size_t row_start_ = 0;
  char separator_ = ' ';
  std::vector<std::string> cells_;
};

}  // namespace admit::detail
