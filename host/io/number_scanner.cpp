#include "io/number_scanner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "admit/error.hpp"
#include "core/message.hpp"
#include "io/numbers.hpp"
#include "io/text.hpp"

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
constexpr auto none = std::string::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Typeset blanks and minus signs become plain ones, and comments go.
std::string simplified(std::string text) {
  constexpr std::array<std::pair<std::string_view, char>, 5> typeset{
      {{"\u00A0", ' '}, {"\u202F", ' '}, {"\u3000", ' '}, {"\uFEFF", ' '}, {"\u2212", '-'}}};
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = std::string_view(text).substr(at);
    if (rest[0] == '#' || rest[0] == '%' || rest.starts_with("//")) {
      at += std::min(rest.find('\n'), rest.size());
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

number_scanner::number_scanner(std::string text, std::string name, titles allowed)
    : text_(simplified(std::move(text))), name_(std::move(name)) {
  if (allowed == titles::above) blank_titles();
  resolve_commas();
}

std::string_view number_scanner::field_from(std::size_t at) const {
  const std::string_view all = text_;
  const auto first = std::find_if_not(all.begin() + std::min(at, all.size()), all.end(), separates);
  return {first, std::find_if(first, all.end(), separates)};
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
    if (title_note_.empty()) {
      title_note_ = message(" (", excerpt(word), " at ", place_of(first), " was read as a title)");
    }
    std::fill_n(&text_[first], end - first, ' ');
    field = field_from(end);
  }
}

/// Commas are decimal ones if each stands alone within a number, and something else separates the
/// fields of a line that has one.
void number_scanner::resolve_commas() {
  if (text_.find(',') == none) return;
  bool other_separator = false;
  bool decimal = true;
  std::string_view grouped;
  bool all_grouped = true;
  for (auto field = field_from(0); decimal && !field.empty();) {
    const std::size_t end = offset(field) + field.size();
    const std::string_view following = field_from(end);
    const std::size_t comma = field.find(',');
    decimal = field.find('.') == none;
    if (comma != none) {
      decimal = decimal && comma == field.rfind(',') && comma > 0 && is_digit(field[comma - 1]) &&
                comma + 1 < field.size() && is_digit(field[comma + 1]);
      if (grouped.empty()) grouped = field;
      all_grouped = all_grouped && could_group_thousands(field);
    }
    if (field.find(',') != none || following.find(',') != none) {
      const auto between = std::string_view(text_).substr(end, offset(following) - end);
      other_separator = other_separator || (!following.empty() && between.find('\n') == none);
    }
    field = following;
  }
  decimal = decimal && other_separator;
  if (decimal && all_grouped) {
    fail_at(place_of(offset(grouped)), thousands_doubt(grouped));
  }
  std::ranges::replace(text_, ',', decimal ? '.' : ' ');
}

std::string_view number_scanner::next_field() {
  const std::string_view field = field_from(end_);
  start_ = field.empty() ? end_ : offset(field);
  end_ = start_ + field.size();
  return field;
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
  const parsed_number found = parse_number(field);
  if (!found.value) fail(found.fault(field));
  return found.value;
}

number number_scanner::next_cost(const read_options& options) {
  auto value = next();
  if (!value) fail("the file ends before all its costs are given");
  if (std::isnan(value->as_double())) value = nan_substitute(options);
  if (!value) fail(message("the cost is NaN", nan_advice));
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
  fail(message(what, " must be a whole number, not ", value->to_string()));
}

int number_scanner::left_on_line() const {
  const std::size_t line_end = text_.find('\n', end_);
  int count = 0;
  for (auto field = field_from(end_); !field.empty() && offset(field) < line_end; ++count) {
    field = field_from(offset(field) + field.size());
  }
  return count;
}

std::string number_scanner::place_of(std::size_t at) const {
  const std::string_view before = std::string_view(text_).substr(0, at);
  return message(name_, ":", 1 + std::ranges::count(before, '\n'), ":", at - before.rfind('\n'));
}

void number_scanner::fail_at(const std::string& where, const std::string& cause) const {
  throw input_error(where + ": " + cause + title_note_);
}

}  // namespace admit::detail
