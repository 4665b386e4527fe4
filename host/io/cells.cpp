#include "io/cells.hpp"

#include <algorithm>
#include <map>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "io/decimal_marks.hpp"
#include "io/text.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view hard_space = "\u00A0";

bool is_comment(std::string_view line) {
  return (line.starts_with('#') && !starts_with_error_value(line)) || line.starts_with("% ") ||
         line.starts_with("//");
}

/// Whether blanks separate the line's numbers, and its commas stand within them.
bool has_inner_commas(std::string_view line, decimal_mark given) {
  int numbers = 0;
  for (std::size_t at = 0; (at = line.find_first_not_of(" \t", at)) != npos; ++numbers) {
    const std::string_view field = line.substr(at, line.find_first_of(" \t", at) - at);
    if (field.starts_with(',') || field.ends_with(',') || !decimal_marks::fits_either(field))
      return false;
    at += field.size();
  }
  return numbers > 1 || given == decimal_mark::comma;
}

/// Commas give way to the others, since they may be decimal ones.
char separator_of(std::string_view line, decimal_mark given) {
  std::string bare;
  bool quoted = false;
  for (const char c : line) {
    quoted = quoted != (c == '"');
    if (!quoted) bare += c;
  }
  bare.erase(bare.find_last_not_of(" \t") + 1);
  for (const char candidate : {';', '|'}) {
    if (bare.find(candidate) != npos) return candidate;
  }
  if (bare.find('\t') != npos && bare.find(",\t") == npos) return '\t';
  return bare.find(',') != npos && !has_inner_commas(line, given) ? ',' : ' ';
}

}  // namespace

cell_reader::cell_reader(std::string_view text, const std::string& name, decimal_mark given)
    : text_(text), name_(&name) {
  constexpr std::string_view hint = "sep=";
  if (text.starts_with(hint) && text.size() > hint.size() + 1 && text[hint.size() + 1] == '\n') {
    separator_ = text[hint.size()];
    at_ = hint.size() + 1;
  } else {
    find_separator(given);
  }
}

/// The first lines with a digit vote, a later one breaking a tie, so that a title cannot decide.
void cell_reader::find_separator(decimal_mark given) {
  std::map<char, int> votes;
  for (std::size_t at = 0, lines = 0; at < text_.size() && lines < 16;) {
    const std::string_view line = text_.substr(at, text_.find('\n', at) - at);
    at += line.size() + 1;
    if (is_comment(line) || line.find_first_not_of(" \t") == npos) continue;
    ++lines;
    const char found = separator_of(line, given);
    if (found == ' ' && line.find_first_of("0123456789") == npos) continue;
    if (++votes[found] >= votes[separator_]) separator_ = found;
  }
}

void cell_reader::skip_blanks() {
  for (; at_ < text_.size(); ++at_) {
    if (text_.substr(at_).starts_with(hard_space)) {
      ++at_;
    } else if (text_[at_] != ' ' && (text_[at_] != '\t' || separator_ == '\t')) {
      return;
    }
  }
}

void cell_reader::read_quoted(std::string& cell) {
  while (text_.substr(at_).starts_with('"')) {
    const std::size_t close = text_.find('"', at_ + 1);
    if (close == npos) fail(cells_.size() - 1, "its quote is never closed");
    cell += text_.substr(at_ + 1, close - at_ - 1);
    at_ = close + 1;
    if (text_.substr(at_).starts_with('"')) cell += '"';
  }
}

void cell_reader::read_cell() {
  std::string& cell = cells_.emplace_back();
  read_quoted(cell);
  const auto ends_cell = [&](char c) {
    return c == separator_ || c == '\n' || (c == '\t' && separator_ == ' ');
  };
  for (; at_ < text_.size() && !ends_cell(text_[at_]); ++at_) cell += text_[at_];
  while (cell.ends_with(' ') || cell.ends_with('\t') || cell.ends_with(hard_space)) {
    cell.resize(cell.size() - (cell.ends_with(hard_space) ? hard_space.size() : 1));
  }
  if (cell.starts_with(' ')) cell.erase(0, cell.find_first_not_of(' '));
}

bool cell_reader::next() {
  for (cells_.clear(); filled() == 0; ++at_) {
    cells_.clear();
    skip_blanks();
    if (at_ >= text_.size()) return false;
    row_start_ = at_;
    if (is_comment(text_.substr(at_))) {
      at_ = std::min(text_.find('\n', at_), text_.size());
      continue;
    }
    for (read_cell(); at_ < text_.size() && text_[at_] != '\n'; read_cell()) {
      ++at_;
      skip_blanks();
    }
  }
  return true;
}

std::size_t cell_reader::filled() const {
  std::size_t count = cells_.size();
  while (count > 0 && cells_[count - 1].empty()) --count;
  return count;
}

void cell_reader::fail(std::size_t cell, const std::string& cause) const {
  const auto line = 1 + std::ranges::count(text_.substr(0, row_start_), '\n');
  throw input_error(message(*name_, ":", line, ": cell ", cell + 1, ": ", cause));
}

}  // namespace admit::detail
