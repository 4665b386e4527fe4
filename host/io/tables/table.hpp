/// The rows of a text that belong to its table: all but titles, comments and blank lines.
#pragma once

#include "base/types.hpp"
#include "io/text/cell_words.hpp"
#include "io/text/cells.hpp"
#include "io/text/decimal_marks.hpp"

namespace admit::detail {

/// It keeps only where each row starts, and splits a row again when it is asked for. The text, the
/// name and the options must outlive it.
class table {
 public:
  /// Notes what it skips. The table starts at `first`, and lines count from the text's start.
  table(std::string_view text, const std::string& name, const read_options& options,
        std::size_t first = 0);

  [[nodiscard]] i64 height() const { return std::ssize(rows_); }
  /// Without the columns at either end that are empty throughout.
  [[nodiscard]] i64 width() const { return width_; }
  /// A row's cells, with any empty ones at its end. The next call may overwrite them.
  [[nodiscard]] cell_span row(i64 i) const;
  /// The number of its cells without those.
  [[nodiscard]] i64 filled(i64 i) const { return std::max<i64>(rows_[i].filled - margin_, 0); }
  /// Empty past the row's end.
  [[nodiscard]] std::string cell(i64 i, i64 j) const;
  [[nodiscard]] std::vector<std::string> column(i64 j, i64 first_row) const;
  /// Whether the row's cells after the first are all words.
  [[nodiscard]] bool is_header(i64 i) const;

  [[nodiscard]] std::size_t start_of(i64 i) const { return rows_[i].start; }
  [[nodiscard]] i64 line_of(i64 i) const { return line_at(rows_[i].start); }
  /// Counted from 1, as the file has it.
  [[nodiscard]] i64 column_number(i64 j) const { return margin_ + j + 1; }
  /// Throws `input_error`, naming the row's line and the cell.
  [[noreturn]] void fail(i64 i, i64 j, const std::string& cause) const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const read_options& options() const { return options_; }
  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] const decimal_marks& marks() const { return marks_; }

 private:
  struct row_place {
    u32 start;
    i32 length;  ///< In cells.
    i32 filled;
    i32 margin;  ///< The empty cells at its start.
    bool is_comment;
  };

  void find_rows(std::size_t first);
  void note_marks(cell_span cells);
  void sort_out_comments();
  [[nodiscard]] bool is_named_row(i64 i, std::optional<i64> sample, i64 width) const;
  [[nodiscard]] bool is_commented_header(i64 i, i64 width) const;
  void skip_titles();
  void skip_blank_rows();
  void trim_columns();
  /// Removes the rows for which `skip(i)` holds, with a note that calls them `what`.
  template <class Skip>
  void skip_rows(std::string_view what, Skip skip);
  [[nodiscard]] bool has_amount(i64 i) const;
  [[nodiscard]] i64 line_at(std::size_t at) const;

  std::string_view text_;
  const std::string& name_;
  const read_options& options_;
  char separator_;
  decimal_marks marks_;
  std::vector<row_place> rows_;
  i64 margin_ = 0;
  i64 width_ = 0;
  mutable std::vector<std::string> cells_;
  mutable std::size_t cells_start_ = std::string_view::npos;
};

}  // namespace admit::detail
