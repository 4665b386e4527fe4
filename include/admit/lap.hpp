/// Batches of linear assignment problems, with duals.
#pragma once

#include <concepts>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "admit/common.hpp"
#include "admit/context.hpp"
#include "admit/view.hpp"

namespace admit {

template <class T>
concept cost_type = std::same_as<T, std::int32_t> || std::same_as<T, std::int64_t> ||
                    std::same_as<T, float> || std::same_as<T, double>;

/// The type of sums and duals: 32-bit costs are widened.
template <class T>
using wide_t = std::conditional_t<std::is_integral_v<T>, std::int64_t, double>;

struct lap_options {
  admit::sense sense = sense::minimize;
  admit::engine engine = engine::automatic;
};

/// The answer to one problem. Unless it is `optimal`, no row is assigned and the numbers are 0.
///
/// When minimising, `row_duals[i] + column_duals[j] <= cost(i, j)` with equality on the
/// assignment, and the duals of a rectangle's longer side are at most 0. When maximising, both
/// signs turn round. The duals add up to the objective. For floating-point costs all this holds
/// up to the rounding of doubles.
template <class Wide>
struct lap_result {
  admit::status status = status::invalid;
  Wide objective = 0;
  std::vector<std::int32_t> assignment{};  ///< Each row's column, or -1.
  std::vector<Wide> row_duals{};
  std::vector<Wide> column_duals{};
};

/// The same for a batch, in the caller's dense arrays. Leave out those that are not wanted.
template <class Wide>
struct lap_outputs {
  view<admit::status, 1> statuses{};    ///< (batch)
  view<Wide, 1> objectives{};           ///< (batch)
  view<std::int32_t, 2> assignments{};  ///< (batch, rows)
  view<Wide, 2> row_duals{};            ///< (batch, rows)
  view<Wide, 2> column_duals{};         ///< (batch, columns)
};

/// Solves `costs(b, :, :)` for every b. The shorter side of a rectangle is assigned in full.
/// Floating-point infinity, on the side that the objective avoids, forbids a pair.
///
/// With `fused` on a CUDA context and all arrays on the device, the call only enqueues work and
/// can be captured in a graph. In every other case the results are complete when it returns.
template <cost_type T>
ADMIT_API void solve_batch_async(const context& on, view<const T, 3> costs,
                                 const lap_outputs<wide_t<T>>& outputs,
                                 const lap_options& options = {});

/// The same, waiting for the results and returning them in host memory.
template <cost_type T>
ADMIT_API std::vector<lap_result<wide_t<T>>> solve_batch(const context& on, view<const T, 3> costs,
                                                         const lap_options& options = {});

template <cost_type T>
void solve_batch_async(const context& on, view<T, 3> costs, const lap_outputs<wide_t<T>>& outputs,
                       const lap_options& options = {}) {
  solve_batch_async(on, view<const T, 3>(costs), outputs, options);
}

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_batch(const context& on, view<T, 3> costs,
                                               const lap_options& options = {}) {
  return solve_batch(on, view<const T, 3>(costs), options);
}

}  // namespace admit
