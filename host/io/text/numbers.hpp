/// Single numbers as people write them, and lists that keep integers exact.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "admit/io.hpp"
#include "model/cost_summary.hpp"

namespace admit::detail {

struct parsed_number {
  enum class flaw : std::uint8_t { no_number, out_of_range, doubtful };

  std::optional<number> value{};
  flaw cause = flaw::no_number;  ///< If there is no value.

  /// Whether the field was meant as a number.
  [[nodiscard]] bool is_numeric() const { return value || cause != flaw::no_number; }

  /// Why `field` has no value.
  [[nodiscard]] std::string fault(std::string_view field) const;
};

/// Reads integers and reals, and the usual spellings of infinity and NaN.
parsed_number parse_number(std::string_view field);

/// Spreadsheets write their errors with a #, and those are no comments.
bool starts_with_error_value(std::string_view text);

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
