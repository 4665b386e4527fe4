#include "io/text/decimal_marks.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "io/text/text.hpp"

namespace admit::detail {
namespace {

char other_than(char mark) { return mark == ',' ? '.' : ','; }

/// Nearly all fields are so, and need no second look.
bool is_plain(std::string_view field) {
  int points = 0;
  for (const char c : field) {
    if (c == ',' || c == '\'' || (c & 0x80) != 0) return false;
    points += c == '.' ? 1 : 0;
  }
  return points <= 1;
}

/// The sign at the start, if one is there that can part thousands.
std::string_view group_sign(std::string_view rest, char decimal) {
  for (const std::string_view sign :
       {decimal == ',' ? "." : ",", "'", "\u2019", "\u00A0", "\u202F"}) {
    if (rest.starts_with(sign)) return sign;
  }
  return {};
}

/// Nothing if the field is no number with this decimal mark.
std::optional<parsed_number> read_with(char decimal, std::string_view field) {
  const std::size_t first = std::min(field.find_first_of("0123456789"), field.size());
  std::string plain(field.substr(0, first));
  std::size_t at = first;
  const auto take_digits = [&] {
    const std::size_t start = at;
    while (at < field.size() && is_digit(field[at])) plain += field[at++];
    return at - start;
  };
  const std::size_t leading = take_digits();
  const std::string_view sign = group_sign(field.substr(at), decimal);
  while (!sign.empty() && field.substr(at).starts_with(sign)) {
    at += sign.size();
    if (leading > 3 || field[first] == '0' || plain.find_first_of(".,") != npos ||
        take_digits() != 3)
      return std::nullopt;
  }
  plain += field.substr(at);
  if (plain.find(other_than(decimal)) != npos) return std::nullopt;
  std::ranges::replace(plain, decimal, '.');
  const parsed_number found = parse_number(plain);
  return found.is_numeric() ? std::optional(found) : std::nullopt;
}

/// Four groups of digits between points are likelier a network address than a cost.
bool resembles_address(std::string_view field) {
  return std::ranges::count(field, '.') == 3 && field.find(',') == npos;
}

}  // namespace

bool decimal_marks::fits_either(std::string_view field) {
  return read_with('.', field) || (!resembles_address(field) && read_with(',', field));
}

void decimal_marks::note(std::string_view field, bool likely_point) {
  if (is_plain(field) && (has_decimal('.') || field.find('.') == npos)) return;
  const bool with_point = read_with('.', field).has_value();
  use_of(',').grouping |= likely_point && with_point && field.find(',') != npos;
  if (with_point == read_with(',', field).has_value() || resembles_address(field)) return;
  const char decimal = with_point ? '.' : ',';
  use_of(decimal).decimal |= field.find(decimal) != npos;
  use_of(other_than(decimal)).grouping |= field.find(other_than(decimal)) != npos;
}

char decimal_marks::settle(char mark) const {
  const use found_use = use_of(mark);
  if (found_use.decimal != found_use.grouping) return found_use.decimal ? mark : other_than(mark);
  return mark == '.' && !found_use.decimal && !has_decimal(',') ? mark : '\0';
}

parsed_number decimal_marks::read(std::string_view field) const {
  const bool automatic = given_ == decimal_mark::automatic;
  if (is_plain(field) && (automatic ? settle('.') == '.' : given_ == decimal_mark::point))
    return parse_number(field);
  if (!automatic) {
    const auto found = read_with(given_ == decimal_mark::comma ? ',' : '.', field);
    // Some spellings of infinity hold a point.
    const parsed_number spelled = parse_number(field);
    return found.value_or(
        spelled.value && !std::isfinite(spelled.value->as_double()) ? spelled : parsed_number{});
  }
  const auto with_point = read_with('.', field);
  const auto with_comma = read_with(',', field);
  const std::size_t mark = field.find_first_of(".,");
  if (!with_point || !with_comma || mark == npos)
    return with_point.value_or(with_comma.value_or(parsed_number{}));
  const char decimal = settle(field[mark]);
  if (decimal == '\0') return {.cause = parsed_number::flaw::doubtful};
  return decimal == '.' ? *with_point : *with_comma;
}

}  // namespace admit::detail
