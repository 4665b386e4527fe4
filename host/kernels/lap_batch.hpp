/// What both linear assignment engines read and write.
#pragma once

#include "admit/lap.hpp"
#include "kernels/lines.hpp"

/// Explicit instantiations need one line for each cost type.
#define ADMIT_FOR_EACH_COST_TYPE(instantiate) \
  instantiate(std::int32_t);                  \
  instantiate(std::int64_t);                  \
  instantiate(float);                         \
  instantiate(double)

namespace admit::detail {

/// With integer costs up to this size, no dual or distance of either engine passes 2⁶².
inline constexpr i64 max_integer_cost = i64{1} << 59;

/// Whether a cost or a distance is the ∞ of a forbidden pair. Integer problems have none.
template <class Wide>
ADMIT_HOST_DEVICE constexpr bool is_forbidden(Wide cost) {
  return std::is_floating_point_v<Wide> && cost == infinity<Wide>;
}

/// Minimisation problems with rows <= columns, in local memory.
template <class T>
struct cost_batch {
  using wide = wide_t<T>;

  const T* data;
  i64 count;
  int rows;
  int columns;
  i64 batch_stride;
  i64 row_stride;
  i64 column_stride;
  bool negate;  ///< The caller maximises.
  wide limit;   ///< A finite cost of a greater magnitude makes its problem invalid.

  [[nodiscard]] ADMIT_HOST_DEVICE const T* row(i64 problem, int i) const {
    return data + problem * batch_stride + i * row_stride;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE wide oriented(wide value) const {
    if constexpr (std::is_integral_v<T>) {
      return negate ? static_cast<wide>(0 - static_cast<u64>(value)) : value;
    } else {
      return negate ? 0 - value : value;
    }
  }
  [[nodiscard]] ADMIT_HOST_DEVICE wide at(i64 problem, int i, int j) const {
    return oriented(row(problem, i)[j * column_stride]);
  }
  /// False for NaN too.
  [[nodiscard]] ADMIT_HOST_DEVICE bool accepts(wide cost) const {
    return cost >= -limit && (cost <= limit || is_forbidden(cost));
  }
};

/// Dense arrays in local memory. A null one is not wanted.
template <class Wide>
struct batch_answer {
  status* statuses = nullptr;
  Wide* objectives = nullptr;
  i32* column_of = nullptr;
  i32* row_of = nullptr;
  Wide* row_duals = nullptr;
  Wide* column_duals = nullptr;
};

/// One problem's matching and duals, in an engine's working memory.
template <class Wide>
struct matching_state {
  i32* column_of;
  i32* row_of;
  Wide* u;
  Wide* v;
};

/// Writes one problem's answer in the caller's sense. The objective is summed in row order, so
/// that every back end rounds it alike.
template <class T>
ADMIT_HOST_DEVICE void write_answer(const cost_batch<T>& costs, i64 problem, status outcome,
                                    const matching_state<wide_t<T>>& state,
                                    const batch_answer<wide_t<T>>& out, share mine = {}) {
  const bool solved = outcome == status::optimal;
  for (int i = mine.first; i < costs.rows; i += mine.step) {
    const i64 at = problem * costs.rows + i;
    if (out.column_of) out.column_of[at] = solved ? state.column_of[i] : -1;
    if (out.row_duals) out.row_duals[at] = solved ? costs.oriented(state.u[i]) : 0;
  }
  for (int j = mine.first; j < costs.columns; j += mine.step) {
    const i64 at = problem * costs.columns + j;
    if (out.row_of) out.row_of[at] = solved ? state.row_of[j] : -1;
    if (out.column_duals) out.column_duals[at] = solved ? costs.oriented(state.v[j]) : 0;
  }
  if (mine.first != 0) return;
  if (out.statuses) out.statuses[problem] = outcome;
  if (!out.objectives) return;
  wide_t<T> sum = 0;
  for (int i = 0; solved && i < costs.rows; ++i) sum += costs.at(problem, i, state.column_of[i]);
  out.objectives[problem] = costs.oriented(sum);
}

}  // namespace admit::detail
