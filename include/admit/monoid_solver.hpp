/// The paper's method for a d-monoid of the user's own. It runs on the host, in O(n⁴) operations.
#pragma once

#include <numeric>

#include "admit/detail/cell_covers.hpp"
#include "admit/detail/monoid_covering.hpp"
#include "admit/detail/monoid_replay.hpp"
#include "admit/monoid.hpp"
#include "admit/multi_index.hpp"

namespace admit {

/// `cost(i, j)` gives a value, or an empty `std::optional` for a forbidden pair.
template <class Cost, class M>
concept costs_in =
    d_monoid<M> && std::is_invocable_r_v<std::optional<typename M::value_type>, Cost, int, int>;

/// Assigns the shorter side in full, so that the combined cost is least.
template <d_monoid M, costs_in<M> Cost>
monoid_result<typename M::value_type> solve(const M& monoid, int rows, int columns, Cost cost,
                                            const run_control& control = {}) {
  using value = typename M::value_type;
  using algebra = detail::monoid_algebra<M>;
  if (rows < 0 || columns < 0)
    throw input_error("a problem cannot have a negative number of rows or columns");
  const bool is_transposed = rows > columns;
  detail::require_monoid_memory(rows, columns, sizeof(value), control);
  const detail::mask_layout layout{std::min(rows, columns), std::max(rows, columns)};
  std::vector<std::uint8_t> allowed(std::int64_t{rows} * columns);
  std::vector<typename algebra::word> costs;
  for (std::size_t at = 0; at < allowed.size(); ++at) {
    const auto i = static_cast<int>(at / layout.columns);
    const auto j = static_cast<int>(at % layout.columns);
    std::optional<value> found = is_transposed ? cost(j, i) : cost(i, j);
    if (!found) continue;
    if (costs.empty()) costs.resize(allowed.size() + 2, {*found});
    allowed[at] = 1;
    costs[at].value = std::move(*found);
  }
  std::vector<std::int32_t> scratch(layout.columns + 1);
  std::vector<std::uint32_t> zeros(layout.zeros_size());
  std::vector<std::uint32_t> cover(layout.cover_size());
  const detail::monoid_arrays<algebra> arrays{
      layout, {monoid}, costs.data(), allowed.data(), scratch.data(), zeros.data(), cover.data()};
  detail::matchings host(layout, 1);
  monoid_result<value> result{.assignment = std::vector<std::int32_t>(rows, -1)};
  const auto record = [&](const auto& in_rows, const auto& in_columns,
                          const typename algebra::word* amount) {
    result.steps.push_back({is_transposed ? in_columns : in_rows,
                            is_transposed ? in_rows : in_columns,
                            amount ? std::optional(amount->value) : std::nullopt});
  };
  bool feasible = false;
  result.stopped = detail::run_under(control, [&] {
    feasible = detail::cover_in_monoid(arrays, detail::host_machine(), host, record);
  });
  if (!feasible) {
    result.status = result.stopped == stop_reason::finished ? status::infeasible : status::unknown;
    return result;
  }
  result.assignment = is_transposed ? host.row_of : host.column_of;
  if (layout.rows > 0) result.objective = arrays.index()->value;
  return result;
}

/// Whether the result's steps prove its status and its objective.
template <d_monoid M, costs_in<M> Cost>
bool verify(const M& monoid, int rows, int columns, Cost cost,
            const monoid_result<typename M::value_type>& result) {
  std::vector<std::optional<typename M::value_type>> costs;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) costs.push_back(cost(i, j));
  }
  return rows >= 0 && columns >= 0 &&
         detail::step_replay<M>(monoid, rows, columns, std::move(costs)).proves(result);
}

/// Theorem 1 in a d-monoid, or with two axes Proposition 3, on a host array with equal extents.
/// `classes` lists I, J, K and so on, and c is the least cost that lies in all of them. Returns the
/// index, or nothing if m = 0. Throws `input_error` if m < 0 or there is no such cost.
template <d_monoid M>
std::optional<typename M::value_type> transform(
    const M& monoid, index_form form, const tensor_view<typename M::value_type>& costs,
    const std::vector<std::vector<std::int64_t>>& classes) {
  const auto [covers, times] = detail::count_covers(form, costs.extents, costs.space, classes);
  std::optional<typename M::value_type> amount;
  for (std::size_t cell = 0; cell < covers.size(); ++cell) {
    if (covers[cell] == 0 && (!amount || monoid.less(costs.data[cell], *amount)))
      amount = costs.data[cell];
  }
  if (times < 0 || !amount) throw input_error("the step lists too few classes");
  for (std::size_t cell = 0; cell < covers.size(); ++cell) {
    auto& cost = costs.data[cell];
    if (covers[cell] == 0) cost = monoid.residual(*amount, cost);
    for (int turn = 1; turn < covers[cell]; ++turn) cost = monoid.combine(cost, *amount);
  }
  auto index = times > 0 ? amount : std::nullopt;
  for (std::int64_t turn = 1; turn < times; ++turn) index = monoid.combine(*index, *amount);
  return index;
}

}  // namespace admit
