/// Kernels of the algebraic objectives. They work on keys: integers in the order of the costs,
/// oriented so that less is better.
#pragma once

#include <bit>

#include "base/digits.hpp"
#include "kernels/lap/hungarian.hpp"

namespace admit::detail {

inline constexpr i64 forbidden_key = infinity<i64>;
inline constexpr i64 invalid_key = -infinity<i64> - 1;

/// A double's key is its bits, negated if it is negative.
ADMIT_HOST_DEVICE inline i64 key_of(i64 cost) { return cost; }
ADMIT_HOST_DEVICE inline i64 key_of(double cost) {
  const auto bits = std::bit_cast<i64>(cost);
  return bits < 0 ? -(bits & infinity<i64>) : bits;
}
ADMIT_HOST_DEVICE inline double real_of(i64 key) {
  return key < 0 ? -std::bit_cast<double>(-key) : std::bit_cast<double>(key);
}
ADMIT_HOST_DEVICE inline binary_number binary_of_key(i64 key, bool real) {
  return real ? binary_of(real_of(key)) : binary_of(key);
}

/// (batch, rows, columns, components), with no more rows than columns.
template <class T>
struct key_source {
  view<const T, 4> costs;
  cost_rules<wide_t<T>> rules;

  [[nodiscard]] ADMIT_HOST_DEVICE const T* row(i64 line) const {
    return costs.data + line / costs.extents[1] * costs.strides[0] +
           line % costs.extents[1] * costs.strides[1];
  }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 key(const T* row, i64 j, i64 component) const {
    const wide_t<T> cost = rules.oriented(row[j * costs.strides[2] + component * costs.strides[3]]);
    if (cost > rules.highest) return forbidden_key;
    return cost > -rules.limit && cost < rules.limit ? key_of(cost) : invalid_key;
  }
};

/// Writes the first component's keys, forbidden if any component is. A line is a row, and its size,
/// which starts as 0, becomes its greatest allowed key's, or `infinity` if a cost is invalid.
template <class T>
struct load_keys_line {
  key_source<T> source;
  i64* keys;
  i64* sizes;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const T* row = source.row(line);
    const i64 columns = source.costs.extents[2];
    i64 size = 0;
    for (i64 j = slice.first; j < columns; j += slice.step) {
      const i64 first = source.key(row, j, 0);
      i64 least = first;
      i64 greatest = first;
      for (i64 component = 1; component < source.costs.extents[3]; ++component) {
        const i64 key = source.key(row, j, component);
        least = smaller(least, key);
        greatest = larger(greatest, key);
      }
      keys[line * columns + j] = greatest == forbidden_key ? greatest : first;
      if (least == invalid_key) {
        size = infinity<i64>;
      } else if (greatest != forbidden_key) {
        size = larger(size, larger(first, -first));
      }
    }
#ifdef __CUDA_ARCH__
    atomicMax(reinterpret_cast<unsigned long long*>(sizes + line), size);
#else
    sizes[line] = size;
#endif
  }
};

template <class T>
using row_loader = void (*)(const load_keys_line<T>&, i64 line);

struct key_place {
  i32 row;  ///< Among all rows of the batch.
  i32 column;
};

/// Fetches one component's keys. A line is `strip` places.
template <class T>
struct gather_keys_line {
  static constexpr i64 strip = 256;
  key_source<T> source;
  int component;
  i64 count;
  const key_place* places;
  i64* keys;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const T* row = nullptr;
    for (i64 at = line * strip + slice.first, last = -1; at < smaller(count, (line + 1) * strip);
         at += slice.step) {
      if (places[at].row != last) row = source.row(last = places[at].row);
      keys[at] = source.key(row, places[at].column, component);
    }
  }
};

/// Replaces each key by its cost's leading digit. A line is a row.
struct leading_digits_line {
  mask_layout layout;
  bool real;
  const i32* exponents;  ///< For each problem.
  i64* keys;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const int exponent = exponents[line / layout.rows];
    for (int j = slice.first; j < layout.columns; j += slice.step) {
      i64& key = keys[line * layout.columns + j];
      if (key != forbidden_key && key != invalid_key)
        key = binary_of_key(key, real).above(exponent);
    }
  }
};

/// Marks the entries with key - v(j) <= limit(i). A null v is 0.
struct mark_job {
  mask_layout layout;
  i64 count;
  const i64* keys;
  const i64* limits;  ///< For each row.
  const i64* v;
  u32* masks;  ///< A record of zeros for each problem.

  [[nodiscard]] ADMIT_HOST_DEVICE const i64* v_of(i64 line) const {
    return v ? v + line / layout.rows * layout.columns : v;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE u32* mask_of(i64 line) const {
    return masks + line / layout.rows * layout.zeros_size() +
           layout.zeros_of_row(static_cast<int>(line % layout.rows));
  }
  [[nodiscard]] ADMIT_HOST_DEVICE bool holds(i64 line, const i64* problem_v, int j) const {
    return keys[line * layout.columns + j] <= limits[line] + (problem_v ? problem_v[j] : 0);
  }
};

template <class T>
struct key_source_kernels {
  line_kernel<load_keys_line<T>> load;
  line_kernel<gather_keys_line<T>> gather;

  static key_source_kernels reference();
  static key_source_kernels cpu();
  static key_source_kernels cuda();
};

struct key_kernels {
  void (*mark)(const executor&, const mark_job&);
  line_kernel<leading_digits_line> leading_digits;

  static key_kernels reference();
  static key_kernels cpu();
  static key_kernels cuda();
};

}  // namespace admit::detail
