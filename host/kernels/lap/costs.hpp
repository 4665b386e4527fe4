/// How the linear assignment kernels read the caller's costs: in place, to be minimised, and with
/// the shorter side as rows.
#pragma once

#include "admit/lap.hpp"
#include "base/types.hpp"

namespace admit::detail {

/// The cost of a forbidden pair. For integers it is so far above the limit on costs that duals can
/// be added to it, and it stays forbidden.
template <class Wide>
inline constexpr Wide forbidden = std::is_integral_v<Wide> ? Wide(i64{1} << 61) : infinity<Wide>;

/// For a cost, a reduced cost or a distance.
template <class Wide>
ADMIT_HOST_DEVICE constexpr bool is_forbidden(Wide cost) {
  return cost >= forbidden<Wide> / 2;
}

template <class Wide>
struct cost_rules {
  /// A cost that is not replaced must be smaller than this in size.
  Wide limit;
  bool negate = false;
  /// An oriented cost above this is read as `replacement`.
  Wide highest = std::numeric_limits<Wide>::max();
  /// Leaving a row and a column unmatched is the same as pairing them at twice the price. So with
  /// a price, that is the cost of every pair that is dearer or forbidden.
  Wide replacement = forbidden<Wide>;

  [[nodiscard]] ADMIT_HOST_DEVICE bool priced() const { return !is_forbidden(replacement); }
  [[nodiscard]] ADMIT_HOST_DEVICE Wide oriented(Wide value) const {
    if constexpr (std::is_integral_v<Wide>) value = larger(value, -infinity<Wide>);
    return negate ? 0 - value : value;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE Wide read(Wide stored) const {
    const Wide cost = oriented(stored);
    return cost > highest ? replacement : cost;
  }
  /// False for NaN too.
  [[nodiscard]] ADMIT_HOST_DEVICE bool accepts(Wide stored) const {
    const Wide cost = oriented(stored);
    return cost > highest || (cost > -limit && cost < limit);
  }
};

/// The sides as the solvers see them.
struct lap_shape {
  int rows;
  int columns;
  bool is_transposed = false;  ///< The caller's rows are these columns.
};

template <class T>
struct cost_matrix : lap_shape {
  using wide = wide_t<T>;

  const T* data;
  i64 row_stride;
  i64 column_stride;
  cost_rules<wide> rules;

  [[nodiscard]] ADMIT_HOST_DEVICE const T* row(int i) const { return data + i * row_stride; }
  [[nodiscard]] ADMIT_HOST_DEVICE wide at(int i, int j) const { return rules.read(stored(i, j)); }
  [[nodiscard]] ADMIT_HOST_DEVICE cost_matrix transposed() const {
    return {{columns, rows, !is_transposed}, data, column_stride, row_stride, rules};
  }
  /// The others may leave a column free, whose dual must then be 0.
  [[nodiscard]] ADMIT_HOST_DEVICE bool reduces_columns() const {
    return rows == columns && !rules.priced();
  }

  // A row's entries, as a sparse matrix gives them too.
  [[nodiscard]] ADMIT_HOST_DEVICE int entries(int /*i*/) const { return columns; }
  [[nodiscard]] ADMIT_HOST_DEVICE int column(int /*i*/, int entry) const { return entry; }
  [[nodiscard]] ADMIT_HOST_DEVICE wide stored(int i, int entry) const {
    return row(i)[entry * column_stride];
  }
};

template <class Wide>
struct sparse_matrix : lap_shape {
  using wide = Wide;

  const i64* starts;
  const i32* indices;
  const Wide* values;
  cost_rules<Wide> rules;

  [[nodiscard]] ADMIT_HOST_DEVICE int entries(int i) const {
    return static_cast<int>(starts[i + 1] - starts[i]);
  }
  [[nodiscard]] ADMIT_HOST_DEVICE int column(int i, int entry) const {
    return indices[starts[i] + entry];
  }
  [[nodiscard]] ADMIT_HOST_DEVICE Wide stored(int i, int entry) const {
    return values[starts[i] + entry];
  }
};

/// Problems in local memory, as the caller has them. All fit within the extents of `costs`.
template <class T>
struct cost_batch {
  view<const T, 3> costs;
  cost_rules<wide_t<T>> rules;
  const i32* sizes = nullptr;                  ///< If set, each problem's rows and columns.
  const view<const T, 2>* matrices = nullptr;  ///< If set, each problem's own array.

  [[nodiscard]] ADMIT_HOST_DEVICE i64 count() const { return costs.extents[0]; }
  [[nodiscard]] ADMIT_HOST_DEVICE int short_side() const {
    return static_cast<int>(smaller(costs.extents[1], costs.extents[2]));
  }
  [[nodiscard]] ADMIT_HOST_DEVICE int long_side() const {
    return static_cast<int>(larger(costs.extents[1], costs.extents[2]));
  }
  [[nodiscard]] bool mixed() const { return sizes != nullptr || matrices != nullptr; }

  /// Some of the problems.
  [[nodiscard]] cost_batch part(i64 first, i64 size) const {
    cost_batch some = *this;
    some.costs.extents[0] = size;
    some.costs.data += first * costs.strides[0];
    if (sizes) some.sizes += 2 * first;
    if (matrices) some.matrices += first;
    return some;
  }

  /// Sizes that do not fit give a matrix with -1 rows.
  [[nodiscard]] ADMIT_HOST_DEVICE cost_matrix<T> matrix(i64 problem) const {
    view<const T, 2> array{costs.data + problem * costs.strides[0],
                           {costs.extents[1], costs.extents[2]},
                           {costs.strides[1], costs.strides[2]}};
    if (matrices) array = matrices[problem];
    if (sizes) array.extents = {sizes[2 * problem], sizes[2 * problem + 1]};
    const auto [rows, columns] = array.extents;
    if (smaller(rows, columns) < 0 || rows > costs.extents[1] || columns > costs.extents[2]) {
      return {{-1, 0}, nullptr, 0, 0, rules};
    }
    const cost_matrix<T> found{{static_cast<int>(rows), static_cast<int>(columns)},
                               array.data,
                               array.strides[0],
                               array.strides[1],
                               rules};
    return rows > columns ? found.transposed() : found;
  }
};

}  // namespace admit::detail
