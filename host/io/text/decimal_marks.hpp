/// Numbers with a decimal comma, or with their thousands in groups.
#pragma once

#include <array>
#include <string_view>

#include "io/text/numbers.hpp"

namespace admit::detail {

/// Reads a field by itself where only one reading fits, and else as the file's other fields show.
class decimal_marks {
 public:
  explicit decimal_marks(decimal_mark given) : given_(given) {}

  /// Whether the field is a number with either mark.
  static bool fits_either(std::string_view field);

  /// Call this for all fields before reading any. If `likely_point` is set, a comma that could
  /// group thousands is taken to.
  void note(std::string_view field, bool likely_point = false);
  /// Whether some field could only be read with this as its decimal mark.
  [[nodiscard]] bool has_decimal(char mark) const { return use_of(mark).decimal; }
  [[nodiscard]] bool has_grouping(char mark) const { return use_of(mark).grouping; }

  [[nodiscard]] parsed_number read(std::string_view field) const;

 private:
  struct use {
    bool decimal = false;
    bool grouping = false;
  };

  [[nodiscard]] const use& use_of(char mark) const { return uses_[mark == ',' ? 1 : 0]; }
  [[nodiscard]] use& use_of(char mark) { return uses_[mark == ',' ? 1 : 0]; }
  /// The decimal mark of a field in which `mark` could be either, or 0 if the file leaves doubt.
  [[nodiscard]] char settle(char mark) const;

  decimal_mark given_;
  std::array<use, 2> uses_{};
};

}  // namespace admit::detail
