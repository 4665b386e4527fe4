#include "io/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <memory>

#include "admit/files.hpp"
#include "io/text/text.hpp"

namespace admit::detail {

namespace {

/// What people, Python, YAML, TeX and old C libraries write, and `from_chars` does not know.
std::optional<double> special_value(std::string_view field) {
  const bool negative = field.starts_with('-');
  std::string word = lower_case(field.substr(negative ? 1 : 0));
  if (word.starts_with("1.#")) word.erase(word.find_last_not_of('0') + 1);
  const auto among = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::count(words, word) > 0;
  };
  if (among({"\u221E", ".inf", "inf.", "infinite", "infty", "\\infty", "np.inf", "numpy.inf",
             "math.inf", "1.#inf"}))
    return negative ? -infinity<double> : infinity<double>;
  // "Na" and "Null" are names.
  const bool missing = field == "NA" || field == "null" || field == "NULL";
  if (missing || among({"n/a", "#n/a", ".nan", "np.nan", "1.#qnan", "1.#ind"})) return std::nan("");
  return std::nullopt;
}

}  // namespace

std::string parsed_number::fault(std::string_view field) const {
  if (cause == flaw::doubtful) {
    return "the mark in " + excerpt(field) +
           " could be for decimals or thousands; --decimal point or comma says which marks "
           "decimals";
  }
  return excerpt(field) + (cause == flaw::out_of_range
                               ? " is out of range: it would overflow 64 bits"
                               : " is not a number");
}

parsed_number parse_number(std::string_view field) {
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  const char* first = std::to_address(field.begin());
  const char* last = std::to_address(field.end());
  const auto as = [&](auto value) -> parsed_number {
    const auto [end, failure] = std::from_chars(first, last, value);
    if (end != last || field.empty()) return {};
    if (failure != std::errc()) return {.cause = parsed_number::flaw::out_of_range};
    return {number(value)};
  };
  if (const parsed_number whole = as(i64{}); whole.is_numeric()) return whole;
  if (const parsed_number real = as(double{}); real.is_numeric()) return real;
  // Fortran's exponent. A point or a sign tells it from a name such as "1D2".
  if (const std::size_t mark = field.find_first_of("Dd");
      mark != npos && mark > 0 && field.find_first_of(".+-", 1) != npos &&
      field.find_first_not_of(
          "0123456789.+-", field[mark - 1] == '.' || is_digit(field[mark - 1]) ? mark + 1 : mark) ==
          npos)
    return parse_number(std::string(field).replace(mark, 1, "e"));
  constexpr std::string_view minus = "\u2212";
  if (field.starts_with(minus)) return parse_number("-" + std::string(field.substr(minus.size())));
  if (const auto special = special_value(field)) return {*special};
  return {};
}

bool starts_with_error_value(std::string_view text) {
  constexpr std::array<std::string_view, 7> values{"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                                   "#NAME?", "#NUM!",   "#NULL!"};
  return std::ranges::any_of(values,
                             [&](std::string_view value) { return text.starts_with(value); });
}

std::optional<number> nan_substitute(const read_options& options) {
  if (!options.nan_forbids) return std::nullopt;
  return *options.nan_forbids == sense::minimize ? infinity<double> : -infinity<double>;
}

void number_list::add(const number& value) {
  if (auto* whole = std::get_if<std::vector<i64>>(&values)) {
    if (value.is_integer()) return whole->push_back(value.as_integer());
    if (std::isinf(value.as_double())) {
      has_infinity_ = true;
      return whole->push_back(value.as_double() > 0 ? infinity<i64> : -infinity<i64>);
    }
    std::vector<double> reals;
    for (const i64 old : *whole) {
      const bool infinite = has_infinity_ && (old == infinity<i64> || old == -infinity<i64>);
      reals.push_back(static_cast<double>(old) * (infinite ? infinity<double> : 1));
    }
    values = std::move(reals);
  }
  std::get<std::vector<double>>(values).push_back(value.as_double());
}

i64 number_list::size() const {
  return std::visit([](const auto& list) { return std::ssize(list); }, values);
}

}  // namespace admit::detail

admit::number admit::read_number(std::string_view text) {
  const detail::parsed_number found = detail::parse_number(text);
  if (!found.value) throw input_error(found.fault(text));
  return *found.value;
}
