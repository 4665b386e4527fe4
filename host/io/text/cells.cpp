#include "io/text/cells.hpp"

#include <algorithm>
#include <map>

#include "io/text/cell_words.hpp"
#include "io/text/numbers.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view hard_space = "\u00A0";

/// Whether blanks separate the line's numbers, and its commas stand within them.
bool has_inner_commas(std::string_view line, decimal_mark given) {
  int numbers = 0;
  for (std::size_t at = 0; (at = line.find_first_not_of(" \t", at)) != npos; ++numbers) {
    const std::string_view field = line.substr(at, line.find_first_of(" \t", at) - at);
    if (field.starts_with(',') || field.ends_with(',') || !is_amount(field)) return false;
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

bool starts_as_comment(std::string_view line) {
  return (line.starts_with('#') && !starts_with_error_value(line)) || line.starts_with("% ") ||
         line.starts_with("//");
}

std::size_t after_separator_line(std::string_view text) {
  constexpr std::size_t length = std::string_view("sep=;\n").size();
  return text.starts_with("sep=") && text.size() >= length && text[length - 1] == '\n' ? length : 0;
}

/// The first lines with a digit vote, a later one breaking a tie, so that a title cannot decide.
/// Comments vote only if nothing else does, since every row's name may start with #.
char find_separator(std::string_view text, decimal_mark given) {
  if (const std::size_t end = after_separator_line(text)) return text[end - 2];
  std::map<char, int> votes;
  char separator = ' ';
  for (const bool with_comments : {false, true}) {
    for (std::size_t at = 0, lines = 0; at < text.size() && lines < 16;) {
      const std::string_view line = text.substr(at, text.find('\n', at) - at);
      at += line.size() + 1;
      if ((starts_as_comment(line) && !with_comments) || line.find_first_not_of(" \t") == npos)
        continue;
      ++lines;
      const char found = separator_of(line, given);
      if (found == ' ' && line.find_first_of("0123456789") == npos) continue;
      if (++votes[found] >= votes[separator]) separator = found;
    }
    if (!votes.empty()) break;
  }
  return separator;
}

std::size_t cell_reader::skip_blanks(std::size_t at) const {
  for (; at < text_.size(); ++at) {
    if (text_.substr(at).starts_with(hard_space)) {
      ++at;
    } else if (text_[at] != ' ' && (text_[at] != '\t' || separator_ == '\t')) {
      break;
    }
  }
  return at;
}

std::size_t cell_reader::read_cell(std::size_t at, std::string& cell) const {
  while (text_.substr(at).starts_with('"')) {
    const std::size_t close = text_.find('"', at + 1);
    if (close == npos) return npos;
    cell += text_.substr(at + 1, close - at - 1);
    at = close + 1;
    if (text_.substr(at).starts_with('"')) cell += '"';
  }
  const auto ends_cell = [&](char c) {
    return c == separator_ || c == '\n' || (c == '\t' && separator_ == ' ');
  };
  for (; at < text_.size() && !ends_cell(text_[at]); ++at) cell += text_[at];
  while (cell.ends_with(' ') || cell.ends_with('\t') || cell.ends_with(hard_space)) {
    cell.resize(cell.size() - (cell.ends_with(hard_space) ? hard_space.size() : 1));
  }
  if (cell.starts_with(' ')) cell.erase(0, cell.find_first_not_of(' '));
  return at;
}

std::size_t cell_reader::read_row(std::size_t at, std::vector<std::string>& cells,
                                  std::size_t most) const {
  cells.clear();
  at = read_cell(skip_blanks(at), cells.emplace_back());
  while (at < text_.size() && text_[at] != '\n' && cells.size() < most)
    at = read_cell(skip_blanks(at + 1), cells.emplace_back());
  return at;
}

}  // namespace admit::detail
