/// Reads the numbers of a text one after the other, whatever separates them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "admit/io.hpp"
#include "base/types.hpp"
#include "io/text/decimal_marks.hpp"

namespace admit::detail {

/// Blanks, commas, semicolons, bars, quotes and brackets separate. A comment runs from `#`, `%` or
/// `//` to the end of its line. Lines of words before the first number are titles. An empty cell
/// between two others of a line is a field, and reads as NaN.
class number_scanner {
 public:
  enum class titles : std::uint8_t { above, none };

  /// `text` comes from `read_text`, and `name` is for messages.
  number_scanner(std::string text, std::string name, decimal_mark given = decimal_mark::automatic,
                 titles allowed = titles::above);

  [[nodiscard]] bool at_end() const { return field_from(end_).empty(); }
  void require_end();
  /// Empty at the end.
  std::string_view next_field();
  /// Up to this many of the next fields, which stay unread.
  [[nodiscard]] std::vector<std::string_view> peek(int most) const;
  void skip(int fields);
  /// Takes the next field if it is this word, in any case.
  bool accept(std::string_view word);

  /// After a NaN: "empty" or "NaN".
  [[nodiscard]] std::string_view nan_kind() const;
  /// The next number, which may be NaN or infinite, or nothing at the end.
  std::optional<number> next();
  /// The same, for a number that must be there and be whole. `what` names it.
  i64 next_integer(std::string_view what);
  i64 next_within(std::string_view what, i64 least, i64 greatest);
  /// A number that must be there, with NaN handled as the options say.
  number next_cost(const read_options& options);
  /// How many more fields the last number's line holds.
  [[nodiscard]] int left_on_line() const;
  /// Likewise, the rest of the text.
  [[nodiscard]] i64 fields_left() const;
  /// Whether the last field that was read has its line to itself, and the line before has more.
  [[nodiscard]] bool ends_with_lone_field() const;

  /// Tells the caller's summary of titles and comments.
  void note_skipped(const read_options& options) const;

  /// "name:line:column" of the last number, or of the end.
  [[nodiscard]] std::string place() const { return place_of(start_); }
  /// Throws `input_error`.
  [[noreturn]] void fail(const std::string& cause) const { fail_at(place(), cause); }
  [[noreturn]] void fail_at(const std::string& where, const std::string& cause) const;

 private:
  /// The first field from `at` on, or an empty one at the end.
  [[nodiscard]] std::string_view field_from(std::size_t at) const;
  [[nodiscard]] i64 count_fields(std::size_t first, std::size_t last) const;
  [[nodiscard]] std::size_t offset(std::string_view field) const;
  [[nodiscard]] std::string place_of(std::size_t at) const;
  void blank_titles();
  void mark_empty_cells();
  void resolve_commas(decimal_mark given);

  std::string skipped_title_;
  i64 comments_ = 0;
  std::string text_;
  std::string name_;
  std::string notes_;  ///< Guesses that may be the cause of a later error.
  decimal_marks marks_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
};

}  // namespace admit::detail
