#include "io/text/number_scanner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "io/summary.hpp"
#include "io/text/numbers.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

constexpr auto separates = [](char c) {
  constexpr auto table = [] {
    std::array<bool, 256> marks{};
    for (const char sign : std::string_view(" \t\n\v\f;|\"'[]()")) marks[sign] = true;
    return marks;
  };
  static const std::array marks = table();
  return marks[static_cast<unsigned char>(c)];
};

/// `read_text` leaves none of these, so one can stand for an empty cell.
constexpr char empty_cell = '\0';

bool starts_comment(std::string_view rest, std::string_view before) {
  if (rest[0] != '#') return rest[0] == '%' || rest.starts_with("//");
  const bool within_number = before.ends_with("1.") && rest.size() > 1 && rest[1] > ' ';
  return !within_number && !starts_with_error_value(rest);
}

/// Where commas separate quoted fields, those outside the quotes become semicolons.
void part_quoted_fields(std::string& text) {
  if (text.find("\",") == npos && text.find(",\"") == npos) return;
  bool quoted = false;
  for (char& c : text) {
    quoted = c != '\n' && quoted != (c == '"');
    if (c == ',' && !quoted) c = ';';
  }
}

/// Typeset blanks and minus signs become plain ones, and comments go.
std::string simplified(std::string text, i64& comments) {
  constexpr std::array<std::pair<std::string_view, char>, 5> typeset{
      {{"\u00A0", ' '}, {"\u202F", ' '}, {"\u3000", ' '}, {"\uFEFF", ' '}, {"\u2212", '-'}}};
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = std::string_view(text).substr(at);
    if (starts_comment(rest, {text.data(), kept})) {
      at += std::min(rest.find('\n'), rest.size());
      ++comments;
      continue;
    }
    const auto* found = (rest[0] & 0x80) == 0
                            ? typeset.end()
                            : std::ranges::find_if(typeset, [&](const auto& sign) {
                                return rest.starts_with(sign.first);
                              });
    text[kept++] = found == typeset.end() ? rest[0] : found->second;
    at += found == typeset.end() ? 1 : found->first.size();
  }
  text.resize(kept);
  return text;
}

}  // namespace

number_scanner::number_scanner(std::string text, std::string name, decimal_mark given,
                               titles allowed)
    : text_(simplified(std::move(text), comments_)), name_(std::move(name)), marks_(given) {
  if (allowed == titles::above) blank_titles();
  part_quoted_fields(text_);
  mark_empty_cells();
  resolve_commas(given);
}

std::string_view number_scanner::field_from(std::size_t at) const {
  const std::string_view all = text_;
  const auto first = std::find_if_not(all.begin() + std::min(at, all.size()), all.end(), separates);
  if (first != all.end() && *first == empty_cell) return {first, first + 1};
  return {first,
          std::find_if(first, all.end(), [](char c) { return separates(c) || c == empty_cell; })};
}

std::size_t number_scanner::offset(std::string_view field) const {
  return std::to_address(field.begin()) - text_.data();
}

void number_scanner::blank_titles() {
  for (auto field = field_from(0); !field.empty();) {
    const std::size_t first = offset(field);
    const std::string_view word = field.substr(0, field.find(','));
    if (word.empty() || is_digit(word[0]) || parse_number(word).value) return;
    const std::size_t end = std::min(text_.find('\n', first), text_.size());
    if (notes_.empty()) {
      skipped_title_ = excerpt(std::string_view(text_).substr(first, end - first));
      notes_ = message(" (", excerpt(word), " at ", place_of(first), " was read as a title)");
    }
    std::fill_n(&text_[first], end - first, ' ');
    field = field_from(end);
  }
}

/// Of two like separators with nothing but blanks or quotes between them, the first becomes the
/// mark.
void number_scanner::mark_empty_cells() {
  std::vector<std::size_t> gaps;
  std::size_t last = npos;
  bool filled = false;
  for (std::size_t at = text_.find_first_of(",;|") == npos ? npos : 0; at < text_.size(); ++at) {
    const char c = text_[at];
    if (c == ',' || c == ';' || c == '|') {
      if (filled && last != npos && text_[last] == c) gaps.push_back(last);
      last = at;
    } else if (c != ' ' && c != '\t' && c != '"') {
      for (const std::size_t gap : gaps) text_[gap] = separates(c) ? text_[gap] : empty_cell;
      gaps.clear();
      last = npos;
      filled = !separates(c);
    }
  }
}

/// Commas lie within numbers if they can, and something else separates the fields of a line that
/// has one. Unless the caller says so they never group thousands, since 100,200.5 is as likely two
/// numbers.
void number_scanner::resolve_commas(decimal_mark given) {
  if (text_.find(',') == npos) return;
  bool other_separator = false;
  bool within = true;
  std::string_view example;
  for (auto field = field_from(0); within && !field.empty();) {
    const std::size_t end = offset(field) + field.size();
    const std::string_view following = field_from(end);
    const bool has_comma = field.find(',') != npos;
    if (has_comma && example.empty()) example = field;
    within =
        !has_comma || (field[0] != ',' && field.back() != ',' && decimal_marks::fits_either(field));
    marks_.note(field);
    if (has_comma || following.find(',') != npos) {
      const auto between = std::string_view(text_).substr(end, offset(following) - end);
      other_separator = other_separator || (!following.empty() && between.find('\n') == npos);
    }
    field = following;
  }
  if (within && given == decimal_mark::comma) return;
  if (within && other_separator) {
    if (given == decimal_mark::point || !(marks_.has_decimal('.') || marks_.has_grouping(',')))
      return;
    notes_ += message(" (the comma in ", excerpt(example),
                      " was read as a separator; with --decimal point it groups thousands)");
  }
  std::ranges::replace(text_, ',', ' ');
  marks_ = decimal_marks(given);
}

void number_scanner::note_skipped(const read_options& options) const {
  if (!skipped_title_.empty()) add_note(options, "skipped the title ", skipped_title_);
  if (comments_ > 0) add_note(options, "skipped a comment", and_the_rest(comments_));
}

std::string_view number_scanner::next_field() {
  const std::string_view field = field_from(end_);
  start_ = field.empty() ? end_ : offset(field);
  end_ = start_ + field.size();
  return field;
}

std::vector<std::string_view> number_scanner::peek(int most) const {
  std::vector<std::string_view> fields;
  for (auto field = field_from(end_); !field.empty() && std::ssize(fields) < most;
       field = field_from(offset(field) + field.size()))
    fields.push_back(field);
  return fields;
}

void number_scanner::skip(int fields) {
  for (; fields > 0; --fields) next_field();
}

bool number_scanner::accept(std::string_view word) {
  return lower_case(field_from(end_)) == word && !next_field().empty();
}

void number_scanner::require_end() {
  if (const auto field = next_field(); !field.empty())
    fail("the file should end before " + excerpt(field));
}

std::optional<number> number_scanner::next() {
  const std::string_view field = next_field();
  if (field.empty()) return std::nullopt;
  if (field[0] == empty_cell) return std::nan("");
  const parsed_number found = marks_.read(field);
  if (!found.value) fail(found.fault(field));
  return found.value;
}

std::string_view number_scanner::nan_kind() const {
  return text_[start_] == empty_cell ? "empty" : "NaN";
}

number number_scanner::next_cost(const read_options& options) {
  auto value = next();
  if (!value) fail("the file ends before all its costs are given");
  if (std::isnan(value->as_double())) value = nan_substitute(options);
  if (!value) fail(message("the cost is ", nan_kind(), nan_advice));
  return *value;
}

i64 number_scanner::next_within(std::string_view what, i64 least, i64 greatest) {
  const i64 value = next_integer(what);
  if (value < least || value > greatest)
    fail(message(what, " must be within ", least, "..", greatest, ", not ", value));
  return value;
}

i64 number_scanner::next_integer(std::string_view what) {
  const auto value = next();
  if (!value) fail(message("the file ends before ", what));
  if (value->is_integer()) return value->as_integer();
  const double real = value->as_double();
  if (real == std::trunc(real) && std::abs(real) < 0x1p62) return static_cast<i64>(real);
  fail(message(what, " must be a whole number, not ",
               std::isnan(real) ? std::string(nan_kind()) : value->to_string()));
}

i64 number_scanner::count_fields(std::size_t first, std::size_t last) const {
  i64 count = 0;
  for (auto field = field_from(first); !field.empty() && offset(field) < last; ++count)
    field = field_from(offset(field) + field.size());
  return count;
}

int number_scanner::left_on_line() const {
  return static_cast<int>(count_fields(end_, text_.find('\n', end_)));
}

i64 number_scanner::fields_left() const { return count_fields(end_, npos); }

bool number_scanner::ends_with_lone_field() const {
  const std::size_t line = text_.rfind('\n', end_ - 1);
  const std::size_t earlier = text_.find_last_of("0123456789", line);
  return line != npos && earlier != npos && count_fields(line, end_) == 1 &&
         count_fields(text_.rfind('\n', earlier) + 1, line) > 1;
}

std::string number_scanner::place_of(std::size_t at) const {
  const std::string_view before = std::string_view(text_).substr(0, at);
  return message(name_, ":", 1 + std::ranges::count(before, '\n'), ":", at - before.rfind('\n'));
}

void number_scanner::fail_at(const std::string& where, const std::string& cause) const {
  throw input_error(where + ": " + cause + notes_);
}

}  // namespace admit::detail
