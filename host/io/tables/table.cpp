#include "io/tables/table.hpp"

#include <algorithm>

#include "admit/error.hpp"
#include "io/summary.hpp"
#include "io/text/text.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {

table::table(std::string_view text, const std::string& name, const read_options& options,
             std::size_t first)
    : text_(text),
      name_(name),
      options_(options),
      separator_(find_separator(text, options.decimal)),
      marks_(options.decimal) {
  find_rows(std::max(first, after_separator_line(text)));
  sort_out_comments();
  skip_titles();
  for (const row_place& place : rows_) width_ = std::max<i64>(width_, place.filled);
  if (width_ == 0) throw input_error(name_ + ": the file holds no table");
  skip_blank_rows();
  trim_columns();
}

void table::find_rows(std::size_t first) {
  const auto lines = static_cast<double>(std::ranges::count(text_, '\n'));
  if (lines > 1 << 20)  // For each there is a place here, and a name in each column of names.
    require_host_memory(100 * lines, options_.memory_limit, name_ + ": reading it");
  for (std::size_t at = first; at < text_.size(); ++at) {
    const std::size_t start = cell_reader(text_, separator_).skip_blanks(at);
    const bool is_comment = starts_as_comment(text_.substr(start));
    const std::string_view reach = text_.substr(0, is_comment ? text_.find('\n', start) : npos);
    at = cell_reader(reach, separator_).read_row(start, cells_);
    if (at == npos && !is_comment)
      throw input_error(message(name_, ":", line_at(start), ": cell ", cells_.size(),
                                ": its quote is never closed"));
    if (at == npos) cells_.assign(1, "#");
    at = std::min(at, reach.size());
    const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
    const auto filled = cells_.rend() - std::find_if(cells_.rbegin(), cells_.rend(), is_filled);
    if (filled == 0 && (cells_.size() == 1 || separator_ == ' ')) continue;
    rows_.push_back(
        {static_cast<u32>(start), static_cast<i32>(cells_.size()), static_cast<i32>(filled),
         static_cast<i32>(std::ranges::find_if(cells_, is_filled) - cells_.begin()), is_comment});
    if (is_comment) continue;
    note_marks(cells_);
  }
}

void table::note_marks(cell_span cells) {
  for (const std::string& cell : cells) {
    const auto [digits, unit] = split_amount(cell);
    // Where these are the currency, a comma never marks decimals.
    marks_.note(digits, unit == "$" || unit == "US$" || unit == "\u00A3" || unit == "\u00A5");
  }
}

template <class Skip>
void table::skip_rows(std::string_view what, Skip skip) {
  std::vector<row_place> kept;
  std::optional<std::size_t> first;
  for (i64 i = 0; i < height(); ++i) {
    if (!skip(i)) {
      kept.push_back(rows_[i]);
    } else if (!first) {
      first = rows_[i].start;
    }
  }
  if (!first) return;
  add_note(options_, "skipped the ", what, " in line ", line_at(*first), ", ",
           excerpt(text_.substr(*first, text_.find('\n', *first) - *first)),
           and_the_rest(height() - std::ssize(kept)));
  rows_ = std::move(kept);
}

/// A line that starts with # is a row if it is built like the others and they have names too.
bool table::is_named_row(i64 i, std::optional<i64> sample, i64 width) const {
  const std::string first = cell(i, 0);
  if (!first.starts_with('#') || first.starts_with("# ") || (first == "#" && separator_ == ' ') ||
      rows_[i].length < std::max<i64>(width, 2) || !has_amount(i))
    return false;
  const auto words_in = [&](i64 at) { return std::ranges::count_if(row(at), is_word); };
  if (!sample) return true;
  return filled(i) <= width && is_word(cell(*sample, 0)) && words_in(i) == words_in(*sample);
}

/// Such as "#,T1,T2", or NumPy's "# worker,task,cost". Dropping these would turn ids into costs.
bool table::is_commented_header(i64 i, i64 width) const {
  const std::string first = cell(i, 0);
  if (!first.starts_with('#') || separator_ == ' ' || filled(i) != width || width < 2) return false;
  const heading kind = heading_of(first);
  return first == "#" || (is_header(i) && (kind == heading::id || kind == heading::role));
}

void table::sort_out_comments() {
  if (std::ranges::none_of(rows_, &row_place::is_comment)) return;
  i64 width = 0;
  std::optional<i64> sample;
  for (i64 i = height(); i-- > 0;) {
    if (rows_[i].is_comment) continue;
    width = std::max(width, filled(i));
    if (!sample && has_amount(i)) sample = i;
  }
  bool may_be_header = true;
  i64 named = 0;
  for (i64 i = 0; i < height(); ++i) {
    if (rows_[i].is_comment && may_be_header && is_commented_header(i, width)) {
      rows_[i].is_comment = false;
    } else if (rows_[i].is_comment && is_named_row(i, sample, width)) {
      rows_[i].is_comment = false;
      note_marks(row(i));
      if (named++ == 0 && sample)
        add_note(options_, "read ", excerpt(cell(i, 0)), " in line ", line_of(i),
                 " as a name; a comment has a blank after its #");
    }
    may_be_header = may_be_header && (rows_[i].is_comment || filled(i) < 2);
  }
  skip_rows("comment", [&](i64 i) { return rows_[i].is_comment; });
}

/// A title is a row that starts with a word, and stands above a header or has only one cell.
void table::skip_titles() {
  const auto next_filled = [&](i64 i) {
    while (i < height() && filled(i) == 0) ++i;
    return i;
  };
  const auto is_title = [&](i64 i, i64 next) {
    const i64 margin = rows_[i].margin;
    if (next == height() || !is_word(cell(i, margin))) return false;
    const bool lone = filled(i) == margin + 1;
    if (margin > 0) return lone && filled(next) > margin + 2 && is_header(next);
    if (lone && filled(next) > (is_word(cell(next, 0)) ? 2 : 1)) return true;
    // Ranked choices and edge lists are words throughout.
    if (!lone && !has_amount(height() - 1) && !has_amount(std::min(next + 1, height() - 1)) &&
        filled(i) >= filled(next))
      return false;
    if (std::ranges::count_if(row(i), names_a_choice) > (filled(i) > 2 ? 0 : 1)) return false;
    // In a list, a line whose cost is faulty or comes first looks like a header too.
    const bool is_list =
        is_amount(cell(next, 0)) ||
        (next + 1 < height() && is_word(cell(next + 1, 1)) && has_amount(next + 1));
    if (filled(i) == filled(next) && is_list) return false;
    return is_header(next) && are_words(row(i).first(filled(i)));
  };
  i64 first = next_filled(0);
  while (first < height() && is_title(first, next_filled(first + 1)))
    first = next_filled(first + 1);
  skip_rows("title", [&](i64 i) { return i < first && filled(i) > 0; });
}

/// A row of empty cells is a spacer. But where empty cells forbid and rows have no names, it is a
/// row if it lies between others or makes the table square.
void table::skip_blank_rows() {
  i64 first = 0;
  i64 last = height() - 1;
  while (filled(first) == 0) ++first;
  while (filled(last) == 0) --last;
  const bool may_be_row = options_.nan_forbids && options_.layout != table_layout::list &&
                          std::ranges::none_of(row(last), is_word);
  const bool headed = is_header(first);
  const heading corner = heading_of(cell(first, 0));
  const bool named =
      headed && (cell(first, 0).empty() || corner == heading::id || corner == heading::role);
  const bool square = height() - (headed ? first + 1 : 0) == width_;
  const i64 filled_rows = std::ranges::count_if(rows_, &row_place::filled);
  skip_rows("empty row", [&](i64 i) {
    if (filled(i) > 0) return false;
    if (!may_be_row || named || (i < first && headed) || rows_[i].length < width_) return true;
    return !square && (i < first || i > last);
  });
  if (height() > filled_rows)
    add_note(options_, "read ", height() - filled_rows, " empty row(s) as forbidden throughout");
}

void table::trim_columns() {
  i64 length = rows_[0].length;
  i64 margin = width_;
  for (const row_place& place : rows_) {
    length = std::min<i64>(length, place.length);
    margin = std::min<i64>(margin, place.margin);
  }
  if (length > width_ && separator_ != ' ')
    add_note(options_, "skipped column ", width_ + 1, and_the_rest(length - width_),
             ", which is empty throughout");
  // Where empty cells forbid, empty columns before bare costs keep the others' numbers right.
  if (margin == 0 || (options_.nan_forbids && std::ranges::none_of(row(0), is_word) &&
                      !is_word(cell(height() - 1, margin))))
    return;
  add_note(options_, "skipped column 1", and_the_rest(margin), ", which is empty throughout");
  margin_ = margin;
  width_ -= margin;
}

cell_span table::row(i64 i) const {
  if (cells_start_ != rows_[i].start) {
    cells_start_ = rows_[i].start;
    const std::size_t end = rows_[i].is_comment ? text_.find('\n', cells_start_) : npos;
    cell_reader(text_.substr(0, end), separator_).read_row(cells_start_, cells_);
  }
  return cell_span(cells_).subspan(std::min(margin_, std::ssize(cells_)));
}

std::string table::cell(i64 i, i64 j) const {
  if (j >= filled(i)) return {};
  if (cells_start_ == rows_[i].start) return cells_[margin_ + j];
  std::vector<std::string> first;
  cell_reader(text_, separator_).read_row(rows_[i].start, first, margin_ + j + 1);
  return std::move(first.back());
}

std::vector<std::string> table::column(i64 j, i64 first_row) const {
  std::vector<std::string> cells(std::max<i64>(height() - first_row, 0));
  for (i64 i = first_row; i < height(); ++i) cells[i - first_row] = cell(i, j);
  return cells;
}

bool table::is_header(i64 i) const {
  const cell_span cells = row(i).first(filled(i));
  const i64 corner = std::max<i64>(rows_[i].margin - margin_, 1);
  return are_words(cells.subspan(std::ssize(cells) > corner ? corner : 0));
}

bool table::has_amount(i64 i) const { return std::ranges::any_of(row(i), is_amount); }

i64 table::line_at(std::size_t at) const {
  return 1 + std::ranges::count(text_.substr(0, at), '\n');
}

void table::fail(i64 i, i64 j, const std::string& cause) const {
  throw input_error(message(name_, ":", line_of(i), ": cell ", column_number(j), ": ", cause));
}

}  // namespace admit::detail
