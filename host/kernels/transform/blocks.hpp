/// Line operations behind the public transformations. A line is d(i, j, k, :).
#pragma once

#include "kernels/lap/hungarian.hpp"
#include "kernels/multi_index/classes.hpp"

namespace admit::detail {

/// A strided array of blocks d(i, j, :, :). A plain matrix is a single block.
template <class T>
struct block_array {
  T* data;
  int blocks;  ///< Along i and along j.
  int n;       ///< Along k and along l.
  i64 stride_i;
  i64 stride_j;
  i64 stride_k;
  i64 stride_l;

  struct position {
    int i;
    int j;
    int k;
  };
  [[nodiscard]] i64 lines() const { return i64{blocks} * blocks * n; }
  template <class Index>
  [[nodiscard]] ADMIT_HOST_DEVICE position locate(Index line) const {
    const Index block = line / n;
    return {static_cast<int>(block / blocks), static_cast<int>(block % blocks),
            static_cast<int>(line % n)};
  }
  [[nodiscard]] ADMIT_HOST_DEVICE T& at(int i, int j, int k, int l) const {
    return data[i * stride_i + j * stride_j + k * stride_k + l * stride_l];
  }
};

/// Whether no permutation uses d(i, j, k, l).
ADMIT_HOST_DEVICE constexpr bool is_conflict(int i, int j, int k, int l) {
  return (i == k) != (j == l);
}

/// Equation (9). I holds the row numbers i·n + k, and J the column numbers j·n + l.
template <class T>
struct transform_line {
  block_array<T> d;
  const std::uint8_t* in_rows;
  const std::uint8_t* in_columns;
  T amount;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto [i, j, k] = d.locate(line);
    const bool row = in_rows[i64{i} * d.n + k] != 0;
    for (int l = slice.first; l < d.n; l += slice.step) {
      T& entry = d.at(i, j, k, l);
      const bool column = in_columns[i64{j} * d.n + l] != 0;
      if (entry != infinity<T>) entry = transformed(entry, row, column, amount);
    }
  }
};

/// Equation (13).
template <class T>
struct exclude_line {
  block_array<T> d;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto [i, j, k] = d.locate(line);
    for (int l = slice.first; l < d.n; l += slice.step) {
      if (is_conflict(i, j, k, l)) d.at(i, j, k, l) = infinity<T>;
    }
  }
};

/// Equation (14), or the even split. The line with k > i writes both entries of a pair.
template <class T>
struct symmetrize_line {
  block_array<T> d;
  bool even;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto [i, j, k] = d.locate(line);
    for (int l = slice.first; k > i && l < d.n; l += slice.step) {
      if (is_conflict(i, j, k, l)) continue;
      T& upper = d.at(i, j, k, l);
      T& lower = d.at(k, l, i, j);
      if (upper == infinity<T> || lower == infinity<T>) {
        upper = infinity<T>;
        lower = even ? infinity<T> : 0;
      } else {
        const T sum = upper + lower;
        lower = even ? sum / 2 : 0;
        upper = sum - lower;
      }
    }
  }
};

/// Redistribution takes two passes, since all lines of a block read its leader.
template <class T>
struct redistribute_line {
  block_array<T> d;
  bool second_pass;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto [i, j, k] = d.locate(line);
    if ((k == i) != second_pass || (second_pass && slice.first != 0)) return;
    T& leader = d.at(i, j, i, j);
    if (leader == infinity<T>) return;
    const T part = leader / static_cast<T>(d.n - 1);
    if (second_pass) {
      leader = std::is_integral_v<T> ? leader - part * static_cast<T>(d.n - 1) : 0;
      return;
    }
    for (int l = slice.first; l < d.n; l += slice.step) {
      T& entry = d.at(i, j, k, l);
      if (l != j && entry != infinity<T>) entry += part;
    }
  }
};

/// Equation (17). `covered` is 1 for the classes that the step does not list. With `fault`, it only
/// looks for a cost that is NaN, or not within `limit`.
template <class T>
struct theorem_line {
  partitions layout;
  const i32* covered;
  T amount;
  T* costs;
  T limit = 0;
  i32* fault = nullptr;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const line_duals<i32> covers(layout, line, covered);
    for (int l = slice.first; l < layout.length; l += slice.step) {
      T& cost = costs[line * layout.length + l];
      if (cost == infinity<T>) continue;
      if (!fault) {
        cost += static_cast<T>(covers[l] - 1) * amount;
      } else if (!(cost > -limit && cost < limit)) {
        *fault = 1;
      }
    }
  }
};

template <class T>
struct transform_kernels {
  line_kernel<transform_line<T>> transform;
  line_kernel<exclude_line<T>> exclude_conflicts;
  line_kernel<symmetrize_line<T>> symmetrize;
  line_kernel<redistribute_line<T>> redistribute;
  line_kernel<theorem_line<T>> transform_cells;

  static transform_kernels reference();
  static transform_kernels cpu();
  static transform_kernels cuda();
};

}  // namespace admit::detail
