/// Single numbers as people write them, and lists that keep integers exact.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "admit/io.hpp"
#include "core/cost_facts.hpp"

namespace admit::detail {

struct parsed_number {
  std::optional<number> value{};
  bool out_of_range = false;

  /// Why `field` has no value.
  [[nodiscard]] std::string fault(std::string_view field) const;
};

/// Reads integers and reals, and the usual spellings of infinity and NaN.
parsed_number parse_number(std::string_view field);

/// Whether a field with one comma could be a number with a thousands separator.
bool could_group_thousands(std::string_view field);
std::string thousands_doubt(std::string_view field);

/// What NaN is read as: nothing if it is an error.
std::optional<number> nan_substitute(const read_options& options);
inline constexpr std::string_view nan_advice = "; --nan forbid makes that a forbidden entry";

template <class T>
std::string cost_text(T value) {
  if (is_infinite(value)) return value > 0 ? "inf" : "-inf";
  const std::string text = number(value).to_string();
  // The point keeps a large real from reading back as an integer that overflows.
  return std::is_integral_v<T> || text.find_first_of(".e") != text.npos ? text : text + ".0";
}

/// Integers until the first finite real comes. Among integers, ±∞ is ±`infinity<i64>`.
class number_list {
 public:
  void add(const number& value);
  [[nodiscard]] i64 size() const;
  [[nodiscard]] bool marks_infinity() const { return has_infinity_ && values.index() == 0; }

  std::variant<std::vector<i64>, std::vector<double>> values;

 private:
  bool has_infinity_ = false;
};

}  // namespace admit::detail
