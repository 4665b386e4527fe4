/// The public calls for batches: checks the caller's arrays and hands them to an engine.
#include <algorithm>
#include <limits>
#include <utility>

#include "admit/lap.hpp"
#include "core/access.hpp"
#include "core/staged.hpp"
#include "lap/engines.hpp"

namespace admit {
namespace {

using namespace detail;

constexpr i64 max_side = i64{1} << 30;

/// Costs up to this size keep every sum of a problem with `matched` pairs in range.
template <class Wide>
Wide cost_limit(i64 matched) {
  const auto terms = static_cast<Wide>(std::max<i64>(matched, 8));
  if constexpr (std::is_integral_v<Wide>) {
    return max_integer_cost * 8 / terms;
  } else {
    return std::numeric_limits<Wide>::max() / 8 / terms;
  }
}

/// The engines want rows <= columns, so a tall problem is read transposed.
template <class T>
cost_batch<T> wide_side_last(const view<const T, 3>& costs, sense goal) {
  const int across = costs.extents[1] > costs.extents[2] ? 1 : 2;
  const int down = 3 - across;
  return {costs.data,
          costs.extents[0],
          static_cast<int>(costs.extents[down]),
          static_cast<int>(costs.extents[across]),
          costs.strides[0],
          costs.strides[down],
          costs.strides[across],
          goal == sense::maximize,
          cost_limit<wide_t<T>>(costs.extents[down])};
}

template <class T, std::size_t Rank>
staged<T, Rank> stage_output(const executor& on, view<T, Rank> array, std::string_view name,
                             const std::array<i64, Rank>& shape) {
  if (array.data != nullptr && (array.extents != shape || !is_dense(array))) {
    throw input_error(message(name, " must be a dense array of shape ", tuple_text(shape)));
  }
  return {on, array, name, contents::overwritten};
}

template <class T>
void require_batch(const view<const T, 3>& costs) {
  require_well_formed(costs, "costs");
  if (std::max(costs.extents[1], costs.extents[2]) > max_side) {
    throw input_error(message("costs has shape ", tuple_text(costs.extents),
                              ", but a problem can have at most ", max_side, " rows or columns"));
  }
}

template <class T>
std::vector<T> slice(const std::vector<T>& all, i64 problem, i64 length) {
  return {all.begin() + problem * length, all.begin() + (problem + 1) * length};
}

}  // namespace

template <cost_type T>
void solve_batch_async(const context& on, view<const T, 3> costs,
                       const lap_outputs<wide_t<T>>& outputs, const lap_options& options) {
  const executor& where = access::executor_of(on);
  require_batch(costs);
  const auto [count, rows, columns] = costs.extents;
  const auto statuses = stage_output(where, outputs.statuses, "statuses", {count});
  const auto objectives = stage_output(where, outputs.objectives, "objectives", {count});
  const auto assignments = stage_output(where, outputs.assignments, "assignments", {count, rows});
  const auto u = stage_output(where, outputs.row_duals, "row_duals", {count, rows});
  const auto v = stage_output(where, outputs.column_duals, "column_duals", {count, columns});
  const staged<const T, 3> input(where, costs, "costs");

  batch_answer<wide_t<T>> answer{statuses.local().data,    objectives.local().data,
                                 assignments.local().data, nullptr,
                                 u.local().data,           v.local().data};
  if (rows > columns) {
    std::swap(answer.column_of, answer.row_of);
    std::swap(answer.row_duals, answer.column_duals);
  }
  solve_lap(where, options.engine, wide_side_last(input.local(), options.sense), answer);

  statuses.write_back();
  objectives.write_back();
  assignments.write_back();
  u.write_back();
  v.write_back();
  if (options.engine == engine::covering || costs.space == memory_space::host) where.synchronize();
}

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_batch(const context& on, view<const T, 3> costs,
                                               const lap_options& options) {
  using wide = wide_t<T>;
  require_batch(costs);
  const auto [count, rows, columns] = costs.extents;
  std::vector<status> statuses(count);
  std::vector<wide> objectives(count);
  std::vector<i32> assignments(count * rows);
  std::vector<wide> u(count * rows);
  std::vector<wide> v(count * columns);
  solve_batch_async(on, costs,
                    {host_view(statuses.data(), count), host_view(objectives.data(), count),
                     host_view(assignments.data(), count, rows), host_view(u.data(), count, rows),
                     host_view(v.data(), count, columns)},
                    options);

  std::vector<lap_result<wide>> results;
  results.reserve(count);
  for (i64 problem = 0; problem < count; ++problem) {
    results.push_back({statuses[problem], objectives[problem], slice(assignments, problem, rows),
                       slice(u, problem, rows), slice(v, problem, columns)});
  }
  return results;
}

#define ADMIT_INSTANTIATE(T)                                                                   \
  template void solve_batch_async<T>(const context&, view<const T, 3>,                         \
                                     const lap_outputs<wide_t<T>>&, const lap_options&);       \
  template std::vector<lap_result<wide_t<T>>> solve_batch<T>(const context&, view<const T, 3>, \
                                                             const lap_options&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);

}  // namespace admit
