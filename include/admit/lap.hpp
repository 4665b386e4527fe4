/// Linear assignment problems, dense or sparse, single or in batches, with duals.
#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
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

/// Compressed sparse rows. An absent pair is forbidden, and a stored zero is a cost. A row may list
/// its columns in any order; of a pair that it repeats, the best cost counts.
template <cost_type T>
struct sparse_view {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  view<const std::int64_t, 1> row_starts{};  ///< `rows` + 1 offsets into the other two.
  view<const std::int32_t, 1> column_indices{};
  view<const T, 1> costs{};
};

/// One transformation T(I, J; c) of the `covering` engine. When maximising, it acts on the negated
/// costs.
struct covering_step {
  std::int64_t problem = 0;  ///< Within the batch.
  std::vector<std::int64_t> rows{};
  std::vector<std::int64_t> columns{};
  number amount{};
  number index{};
};

/// What is asked, besides the costs. By default the shorter side is assigned in full, and only
/// floating-point infinity, on the side that the objective avoids, forbids a pair.
struct lap_rules {
  admit::sense sense = sense::minimize;
  /// This cost and every worse one forbid their pair. For `float` costs it is first rounded to
  /// `float`.
  std::optional<number> forbidden_cost{};
  /// Any row or column may stay unmatched, and then adds this to the objective.
  std::optional<number> unmatched_cost{};
  /// If no full assignment exists, find the best of the largest ones.
  bool allow_partial = false;

  // Rules for single lines. Each list is empty, or has one value for each line, or one for all.
  // Only `solve` takes them, on the host and in O(rows · columns) memory.

  /// Column j has this many places for rows. As many rows are assigned as there are places for.
  std::vector<std::int64_t> capacities{};
  /// Column j takes at least this many rows.
  std::vector<std::int64_t> minimums{};
  /// These take the place of `unmatched_cost`. A column adds its cost for each place that stays
  /// empty. If only one side has costs, the other's are 0.
  std::vector<number> unmatched_row_costs{};
  std::vector<number> unmatched_column_costs{};

  [[nodiscard]] bool has_line_rules() const {
    return !(capacities.empty() && minimums.empty() && unmatched_row_costs.empty() &&
             unmatched_column_costs.empty());
  }
};

/// An earlier answer to a problem of the same shape. Any values will do: bad ones cost only time.
struct lap_start {
  template <class Result>
  static lap_start from(const Result& result) {
    return {result.assignment,
            {result.row_duals.begin(), result.row_duals.end()},
            {result.column_duals.begin(), result.column_duals.end()}};
  }

  std::vector<std::int32_t> assignment{};
  std::vector<double> row_duals{};
  std::vector<double> column_duals{};
};

struct lap_options {
  lap_rules rules{};
  admit::engine engine = engine::automatic;
  /// Called on the calling thread, in order. The indices add up to the optimum. Needs `covering`.
  std::function<void(const covering_step&)> on_step{};
  /// A stopped solve completes its matching greedily and is `feasible`, or `bounded` if that fails.
  /// Its duals still prove a bound. The unfinished problems of a batch are `unknown`.
  run_control control{};
  /// For `solve`. Small problems, and those that are far from square, are faster without.
  lap_start start{};
};

/// The answer to one problem, and its proof; docs/certificates.md has the inequalities. Unless it
/// is `optimal` or was stopped, no row is assigned and the numbers are 0. Integer problems are
/// solved exactly, and real ones up to the rounding of doubles, which `verify` measures.
template <class Wide>
struct lap_result {
  admit::status status = status::invalid;
  Wide objective = 0;
  std::vector<std::int32_t> assignment{};  ///< Each row's column, or -1.
  std::vector<Wide> row_duals{};
  std::vector<Wide> column_duals{};
  /// If no full assignment exists, a Hall violator: rows with too few allowed columns between them.
  std::vector<std::int32_t> crowded_rows{};
  stop_reason stopped = stop_reason::finished;
  /// Real duals so large that they lose the costs' digits prove only a weak bound. The assignment
  /// is then found again in exact arithmetic, and this is set.
  bool solved_exactly = false;
  admit::backend backend = admit::backend::cpu;  ///< Where it ran.
};

/// Solves one problem. Throws `input_error`, naming the entry, for NaN or a cost out of range.
template <cost_type T>
ADMIT_API lap_result<wide_t<T>> solve(const context& on, view<const T, 2> costs,
                                      const lap_options& options = {});
template <cost_type T>
ADMIT_API lap_result<wide_t<T>> solve(const context& on, const sparse_view<T>& costs,
                                      const lap_options& options = {});

/// The `count` best assignments in order, or all if there are fewer, by Murty's method on the host.
/// Each has the duals of the best, so those that are worse are `feasible`. If it is stopped, the
/// last one says so.
template <cost_type T>
ADMIT_API std::vector<lap_result<wide_t<T>>> solve_k_best(const context& on, view<const T, 2> costs,
                                                          std::int64_t count,
                                                          const lap_options& options = {});

/// Solves `costs(b, :, :)` for every b. A problem with NaN or a cost out of range is `invalid`.
template <cost_type T>
ADMIT_API std::vector<lap_result<wide_t<T>>> solve_batch(const context& on, view<const T, 3> costs,
                                                         const lap_options& options = {});
/// The same for matrices of mixed shapes.
template <cost_type T>
ADMIT_API std::vector<lap_result<wide_t<T>>> solve_batch(
    const context& on, const std::vector<view<const T, 2>>& matrices,
    const lap_options& options = {});

/// The caller's dense arrays for the results of a batch. Leave out those that are not wanted.
template <class Wide>
struct lap_outputs {
  view<admit::status, 1> statuses{};    ///< (batch)
  view<Wide, 1> objectives{};           ///< (batch)
  view<std::int32_t, 2> assignments{};  ///< (batch, rows)
  view<Wide, 2> row_duals{};            ///< (batch, rows)
  view<Wide, 2> column_duals{};         ///< (batch, columns)
  /// `assignments` again, in the type that frameworks index with.
  view<std::int64_t, 2> wide_assignments{};
};

/// On a CUDA context, with all arrays on the device and without `covering`, this only enqueues work
/// and can be captured in a graph. In every other case the results are complete when it returns.
///
/// `sizes`, of shape (batch, 2), may give each problem's rows and columns; the rest of its matrix
/// is not read. Unlike `solve_batch`, this never re-solves a problem. So it returns no Hall
/// violator, refuses `allow_partial` and a `run_control`, and on a host loses precision if the
/// optimum must use a big-M cost. One that is out of range makes its problem `invalid`.
template <cost_type T>
ADMIT_API void solve_batch_async(const context& on, view<const T, 3> costs,
                                 const lap_outputs<wide_t<T>>& outputs,
                                 const lap_options& options = {},
                                 view<const std::int32_t, 2> sizes = {});

// Writable views serve as well.

template <cost_type T>
auto solve(const context& on, view<T, 2> costs, const lap_options& options = {}) {
  return solve(on, view<const T, 2>(costs), options);
}

template <cost_type T>
auto solve_k_best(const context& on, view<T, 2> costs, std::int64_t count,
                  const lap_options& options = {}) {
  return solve_k_best(on, view<const T, 2>(costs), count, options);
}

template <cost_type T>
auto solve_batch(const context& on, view<T, 3> costs, const lap_options& options = {}) {
  return solve_batch(on, view<const T, 3>(costs), options);
}

template <cost_type T>
void solve_batch_async(const context& on, view<T, 3> costs, const lap_outputs<wide_t<T>>& outputs,
                       const lap_options& options = {}, view<const std::int32_t, 2> sizes = {}) {
  solve_batch_async(on, view<const T, 3>(costs), outputs, options, sizes);
}

}  // namespace admit
