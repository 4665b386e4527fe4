/// The leaders of the Gilmore-Lawler bound of two matrices. By the rearrangement inequality, the
/// block of i -> j costs at least row i of A, sorted downwards, times row j of B, sorted upwards.
/// O(n) time for each entry of A that is not 0, and O(n²) memory.
#pragma once

#include <span>
#include <variant>
#include <vector>

#include "model/qap_storage.hpp"

namespace admit::detail {

class sorted_leaders {
 public:
  sorted_leaders(const qap_storage& problem, sense goal, int scale_exponent);

  /// What each i -> j costs at least with its block, minimised and in fixed point.
  void row(i64 i, std::span<i128> out) const;

 private:
  template <class T>
  void fill_row(const qap_arrays<T>& arrays, i64 i, std::span<i128> out) const;

  const qap_storage& problem_;
  int sign_;
  int exponent_;
  /// At r·n + j, the entry of rank r among those of row j of B that are off the diagonal.
  std::variant<std::vector<i64>, std::vector<double>> by_rank_;
};

}  // namespace admit::detail
