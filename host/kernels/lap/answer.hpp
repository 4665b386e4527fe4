/// How every linear assignment engine writes its answers.
#pragma once

#include "kernels/kernel.hpp"
#include "kernels/lap/costs.hpp"

namespace admit::detail {

/// Dense arrays in the caller's orientation. A null one is not wanted.
template <class Wide>
struct batch_answer {
  i64 rows = 0;
  i64 columns = 0;
  status* statuses = nullptr;
  Wide* objectives = nullptr;
  i32* assignments = nullptr;
  Wide* row_duals = nullptr;
  Wide* column_duals = nullptr;
  /// Along with the objectives: what `cost_scales::has_big_m` says.
  bool* with_big_m = nullptr;
  i64* wide_assignments = nullptr;
  /// No host will look at the answer, so a device does what it can about big-M costs by itself.
  bool is_final = false;

  /// The arrays from one problem on.
  [[nodiscard]] ADMIT_HOST_DEVICE batch_answer from(i64 problem) const {
    const auto moved = [&](auto* array, i64 length) {
      return array ? array + problem * length : array;
    };
    return {rows,
            columns,
            moved(statuses, 1),
            moved(objectives, 1),
            moved(assignments, rows),
            moved(row_duals, rows),
            moved(column_duals, columns),
            moved(with_big_m, 1),
            moved(wide_assignments, rows),
            is_final};
  }
};

/// One problem's matching and duals, in an engine's working memory.
template <class Wide>
struct matching_state {
  const i32* column_of;
  const i32* row_of;
  const Wide* u;
  const Wide* v;
};

/// The greatest of the chosen costs, and the greatest size among the others.
template <class Wide>
struct cost_scales {
  Wide max_cost = 0;
  Wide rest = 0;

  ADMIT_HOST_DEVICE void add(Wide cost) {
    const Wide other = cost == max_cost ? 0 : smaller(cost, max_cost);
    rest = larger(rest, larger(other, -other));
    max_cost = larger(max_cost, cost);
  }
  /// Whether the costliest are so much greater that doubles may have lost the others' differences.
  [[nodiscard]] ADMIT_HOST_DEVICE bool has_big_m() const {
    return !std::is_integral_v<Wide> && rest > 0 && max_cost / (1 << 30) > rest;
  }
};

/// Writes the first problem of `out`. `chosen(i)` is the cost of row i's pair. The objective is
/// summed in row order, so that every back end rounds it alike.
template <class Wide, class Chosen>
ADMIT_HOST_DEVICE void write_answer(lap_shape shape, const cost_rules<Wide> rules, status outcome,
                                    const matching_state<Wide> state, Chosen chosen,
                                    const batch_answer<Wide> out, share slice = {}) {
  if (outcome != status::optimal) shape = {0, 0};
  const Wide price = rules.priced() ? rules.replacement / 2 : 0;
  // The duals of the two sides share twice the price. In a square the shift is free, and a smaller
  // one keeps more of their digits.
  Wide shift = price;
  if (price > 0 && shape.rows == shape.columns) {
    shift = 0;
    for (int i = 0; i < shape.rows; ++i) shift = larger(shift, smaller(state.u[i] - price, price));
  }
  const auto paired = [&](int i) {
    return i >= 0 && state.column_of[i] >= 0 && (!rules.priced() || chosen(i) < rules.replacement);
  };
  const auto write_duals = [&](Wide* to, i64 room, const Wide* from, int count, Wide change) {
    for (int at = slice.first; to && at < count; at += slice.step)
      to[at] = rules.oriented(from[at] + change);
    for (int at = count + slice.first; to && at < room; at += slice.step) to[at] = 0;
  };
  const bool is_transposed = shape.is_transposed;
  write_duals(is_transposed ? out.column_duals : out.row_duals,
              is_transposed ? out.columns : out.rows, state.u, shape.rows, -shift);
  write_duals(is_transposed ? out.row_duals : out.column_duals,
              is_transposed ? out.rows : out.columns, state.v, shape.columns, shift);
  for (int at = slice.first; (out.assignments || out.wide_assignments) && at < out.rows;
       at += slice.step) {
    const int i = at >= (is_transposed ? shape.columns : shape.rows) ? -1
                  : is_transposed                                    ? state.row_of[at]
                                                                     : at;
    const int partner = !paired(i) ? -1 : is_transposed ? i : state.column_of[i];
    if (out.assignments) out.assignments[at] = partner;
    if (out.wide_assignments) out.wide_assignments[at] = partner;
  }
  if (slice.first != 0) return;
  if (out.statuses) *out.statuses = outcome;
  if (!out.objectives) return;
  Wide sum = 0;
  cost_scales<Wide> scales;
  i64 unmatched = i64{shape.rows} + shape.columns;
  for (int i = 0; i < shape.rows; ++i) {
    const Wide cost = paired(i) ? chosen(i) : rules.replacement;
    if (is_forbidden(cost)) continue;
    scales.add(cost);
    if (cost == rules.replacement) continue;
    sum += cost;
    unmatched -= 2;
  }
  if (out.with_big_m) *out.with_big_m = scales.has_big_m();
  const Wide fees = price * static_cast<Wide>(unmatched);
  *out.objectives = rules.oriented(sum + fees);
}

template <class T>
ADMIT_HOST_DEVICE void write_answer(const cost_matrix<T>& costs, status outcome,
                                    const matching_state<wide_t<T>>& state,
                                    const batch_answer<wide_t<T>>& out, share slice = {}) {
  const auto chosen = [&](int i) { return costs.at(i, state.column_of[i]); };
  write_answer(costs, costs.rules, outcome, state, chosen, out, slice);
}

}  // namespace admit::detail
