#include "io/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <memory>

#include "io/text.hpp"

namespace admit::detail {

std::string parsed_number::fault(std::string_view field) const {
  return excerpt(field) +
         (out_of_range ? " is out of range: it would overflow 64 bits" : " is not a number");
}

parsed_number parse_number(std::string_view field) {
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  const char* first = std::to_address(field.begin());
  const char* last = std::to_address(field.end());
  const auto as = [&](auto value) -> parsed_number {
    const auto [end, failure] = std::from_chars(first, last, value);
    if (end != last || field.empty()) return {};
    return failure == std::errc() ? parsed_number{number(value)}
                                  : parsed_number{std::nullopt, true};
  };
  if (const parsed_number whole = as(i64{}); whole.value || whole.out_of_range) return whole;
  if (const parsed_number real = as(double{}); real.value || real.out_of_range) return real;

  constexpr std::string_view minus = "\u2212";
  if (field.starts_with(minus)) return parse_number("-" + std::string(field.substr(minus.size())));
  if (field == "\u221E" || field == "-\u221E")
    return {field[0] == '-' ? -infinity<double> : infinity<double>};
  constexpr std::array<std::string_view, 6> missing{"NA", "N/A", "n/a", "#N/A", "null", "NULL"};
  if (std::ranges::count(missing, field) > 0) return {std::nan("")};
  return {};
}

bool could_group_thousands(std::string_view field) {
  if (field.starts_with('-')) field.remove_prefix(1);
  return field.size() >= 5 && field.size() <= 7 && field[0] != '0' &&
         field[field.size() - 4] == ',';
}

std::string thousands_doubt(std::string_view field) {
  return "the comma in " + excerpt(field) +
         " could mark decimals or thousands; use a point or nothing";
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
