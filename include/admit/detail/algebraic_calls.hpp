/// Not for direct use. What the templates of algebraic_lap.hpp call.
#pragma once

#include <array>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "admit/lap.hpp"

namespace admit {

enum class objective_kind : std::uint8_t;
struct algebraic_result;

namespace detail {

/// Costs of any rank as (batch, rows, columns, components). Throws `input_error` for a wrong rank.
ADMIT_API std::array<int, 4> algebraic_axes(objective_kind objective, int rank, bool is_batch);

template <class T, std::size_t Rank>
view<const T, 4> with_four_axes(objective_kind objective, const view<T, Rank>& costs,
                                bool is_batch) {
  view<const T, 4> all{costs.data, {1, 1, 1, 1}, {}, costs.space};
  std::size_t to = 0;
  for (const int from : algebraic_axes(objective, Rank, is_batch)) {
    if (from >= 0)
      std::tie(all.extents[to], all.strides[to]) =
          std::pair(costs.extents[from], costs.strides[from]);
    ++to;
  }
  return all;
}

template <cost_type T>
ADMIT_API std::vector<algebraic_result> solve_algebraic(const context& on, objective_kind objective,
                                                        view<const T, 4> costs,
                                                        const lap_options& options, bool is_batch);
template <cost_type T>
ADMIT_API verdict verify_algebraic(objective_kind objective, view<const T, 4> costs,
                                   const algebraic_result& result, const lap_rules& rules);

}  // namespace detail

}  // namespace admit
