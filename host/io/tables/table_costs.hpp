/// Reads the cells of a table that hold costs.
#pragma once

#include "io/tables/table.hpp"

namespace admit::detail {

class table_costs {
 public:
  explicit table_costs(const table& source) : table_(source) {}

  /// `advice` follows the message for a cell that is no number.
  number read(i64 i, i64 j, std::string_view advice = {});
  /// Call this after the last cell. It throws if the cells together leave doubt: about their unit,
  /// or whether a dot groups thousands.
  void finish() const;

 private:
  struct example {
    i64 i;
    i64 j;
  };

  void note_unit(std::string_view unit, const number& value, example at);
  void note_dots(std::string_view digits, const number& value, example at);
  [[nodiscard]] std::string shown(example at) const;

  const table& table_;
  std::string_view unit_;
  std::optional<example> with_unit_;
  std::optional<example> without_unit_;
  std::optional<example> marked_;
  i64 marks_ = 0;

  std::optional<example> dotted_;  ///< Such as 1.250.
  bool has_padded_ = false;        ///< Such as 1.400, which as decimals would be 1.4 beside 500.
  double greatest_whole_ = 0;
};

}  // namespace admit::detail
