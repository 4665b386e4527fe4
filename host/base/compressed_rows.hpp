/// A sparse square matrix.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// Each row's columns rise. Without `starts` it stands for no matrix at all.
template <class T>
struct compressed_rows {
  std::vector<i64> starts{};
  std::vector<i32> columns{};
  std::vector<T> values{};

  [[nodiscard]] bool exists() const { return !starts.empty(); }

  /// Calls `visit(column, value)`.
  template <class Visit>
  void for_each_in_row(i64 row, Visit visit) const {
    for (i64 at = starts[row], end = starts[row + 1]; at < end; ++at)
      visit(i64{columns[at]}, values[at]);
  }

  [[nodiscard]] T at(i64 row, i64 column) const {
    const auto last = columns.begin() + starts[row + 1];
    const auto found = std::lower_bound(columns.begin() + starts[row], last, column);
    return found != last && *found == column ? values[found - columns.begin()] : 0;
  }

  /// Appends to the last row, which `end_row` ends.
  void add(i64 column, T value) {
    columns.push_back(static_cast<i32>(column));
    values.push_back(value);
  }
  void end_row() {
    if (starts.empty()) starts.push_back(0);
    starts.push_back(std::ssize(values));
  }

  [[nodiscard]] compressed_rows transposed() const {
    compressed_rows transpose{std::vector<i64>(starts.size()), columns, values};
    for (const i32 column : columns) ++transpose.starts[column + 1];
    std::partial_sum(transpose.starts.begin(), transpose.starts.end(), transpose.starts.begin());
    std::vector<i64> next = transpose.starts;
    for (i64 row = 0; row + 1 < std::ssize(starts); ++row) {
      for_each_in_row(row, [&](i64 column, T value) {
        transpose.columns[next[column]] = static_cast<i32>(row);
        transpose.values[next[column]++] = value;
      });
    }
    return transpose;
  }
};

}  // namespace admit::detail
