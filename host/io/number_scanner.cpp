#include "io/number_scanner.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "admit/error.hpp"
#include "core/message.hpp"
#include "io/text.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view separators = " \t\n\v\f;|\"'[]()";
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

struct parsed {
  std::optional<number> value;
  bool out_of_range = false;
};

parsed parse(std::string_view field) {
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  const char* first = std::to_address(field.begin());
  const char* last = std::to_address(field.end());
  const auto as = [&](auto value) -> parsed {
    const auto [end, failure] = std::from_chars(first, last, value);
    if (end != last || field.empty()) return {};
    return failure == std::errc() ? parsed{number(value)} : parsed{std::nullopt, true};
  };
  const parsed whole = as(i64{});
  return whole.value || whole.out_of_range ? whole : as(double{});
}

/// Whether a field with one comma could be a number with a thousands separator.
bool could_group_thousands(std::string_view field) {
  if (field.starts_with('-')) field.remove_prefix(1);
  return field.size() >= 5 && field.size() <= 7 && field[0] != '0' &&
         field[field.size() - 4] == ',';
}

}  // namespace

number_scanner::number_scanner(std::string text, std::string name)
    : text_(simplified(std::move(text))), name_(std::move(name)) {
  blank_titles();
  resolve_commas();
}

std::string_view number_scanner::field_from(std::size_t at) const {
  const std::string_view all = text_;
  const std::size_t first = std::min(all.find_first_not_of(separators, at), all.size());
  return all.substr(first, all.find_first_of(separators, first) - first);
}

std::size_t number_scanner::offset(std::string_view field) const {
  return std::to_address(field.begin()) - text_.data();
}

void number_scanner::blank_titles() {
  for (auto field = field_from(0); !field.empty();) {
    const std::size_t first = offset(field);
    const std::string_view word = field.substr(0, field.find(','));
    if (word.empty() || is_digit(word[0]) || parse(word).value) return;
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
    fail_at(place_of(offset(grouped)),
            "the comma in " + excerpt(grouped) +
                " could mark decimals or thousands; use a point or nothing");
  }
  std::ranges::replace(text_, ',', decimal ? '.' : ' ');
}

std::optional<number> number_scanner::next() {
  const std::string_view field = field_from(end_);
  if (field.empty()) {
    start_ = end_;
    return std::nullopt;
  }
  start_ = offset(field);
  end_ = start_ + field.size();
  const auto [value, out_of_range] = parse(field);
  if (out_of_range) fail(excerpt(field) + " is out of range: it would overflow 64 bits");
  if (!value) fail(excerpt(field) + " is not a number");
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
