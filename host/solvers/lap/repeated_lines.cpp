#include "solvers/lap/repeated_lines.hpp"

#include <array>
#include <cstring>
#include <map>
#include <utility>

#include "admit/error.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/lap/rules.hpp"
#include "solvers/lap/transport.hpp"

namespace admit::detail {
namespace {

constexpr i64 sampled_rows = 16;
constexpr i64 fewest_copies = 4;  ///< On average.

/// Columns that agree in a sample of the rows, or none if there are too many such groups.
template <class T>
std::vector<std::vector<i32>> likely_copies(view<const T, 2> costs) {
  const auto [rows, columns] = costs.extents;
  std::map<std::array<char, sampled_rows * sizeof(T)>, std::size_t> known;
  std::vector<std::vector<i32>> groups;
  for (i32 j = 0; j < columns; ++j) {
    std::array<char, sampled_rows * sizeof(T)> sample{};
    for (i64 at = 0; at < sampled_rows; ++at)
      std::memcpy(&sample[at * sizeof(T)], &costs(at * rows / sampled_rows, j), sizeof(T));
    const std::size_t group = known.try_emplace(sample, groups.size()).first->second;
    if (group == groups.size()) groups.emplace_back();
    if (std::ssize(groups) * fewest_copies > columns) return {};
    groups[group].push_back(j);
  }
  return groups;
}

/// It reads along the contiguous side.
template <class T>
bool are_copies(view<const T, 2> costs, const std::vector<std::vector<i32>>& groups) {
  const auto [rows, columns] = costs.extents;
  std::vector<i32> first(columns);
  for (const std::vector<i32>& group : groups) {
    for (const i32 j : group) first[j] = group[0];
  }
  const bool by_rows = std::abs(costs.strides[1]) <= std::abs(costs.strides[0]);
  bool same = true;
  for (i64 line = 0; same && line < (by_rows ? rows : columns); ++line) {
    if (line % 64 == 0) throw_if_stopped();
    for (i64 j = 0; by_rows && j < columns; ++j) same &= costs(line, j) == costs(line, first[j]);
    for (i64 i = 0; !by_rows && i < rows; ++i) same &= costs(i, line) == costs(i, first[line]);
  }
  return same;
}

template <class T>
std::optional<lap_result<wide_t<T>>> merge_columns(view<const T, 2> costs, lap_options options) {
  const std::vector<std::vector<i32>> groups = likely_copies(costs);
  if (groups.empty() || !are_copies(costs, groups)) return std::nullopt;
  const auto [rows, columns] = costs.extents;
  const i64 width = std::ssize(groups);
  std::vector<T> merged(rows * width);
  for (i64 at = 0; at < rows * width; ++at) merged[at] = costs(at / width, groups[at % width][0]);
  for (const std::vector<i32>& group : groups)
    options.rules.capacities.push_back(std::ssize(group));
  lap_result<wide_t<T>> result = solve_with_line_rules<T>(
      host_view<const T>(merged.data(), rows, width), rows, width, options);
  if (result.status != status::optimal || result.solved_exactly) return std::nullopt;
  std::vector<wide_t<T>> duals(columns);
  for (i64 group = 0; group < width; ++group) {
    for (const i32 j : groups[group]) duals[j] = result.column_duals[group];
  }
  result.column_duals = std::move(duals);
  std::vector<i32> used(width);
  for (i32& column : result.assignment) {
    if (const i32 group = column; group >= 0) column = groups[group][used[group]++];
  }
  return result;
}

template <class T>
std::optional<lap_result<wide_t<T>>> merge_rows(view<const T, 2> costs,
                                                const lap_options& options) {
  std::swap(costs.extents[0], costs.extents[1]);
  std::swap(costs.strides[0], costs.strides[1]);
  std::optional<lap_result<wide_t<T>>> result = merge_columns(costs, options);
  if (!result) return result;
  std::swap(result->row_duals, result->column_duals);
  const std::vector<i32> row_of =
      std::exchange(result->assignment, std::vector<i32>(costs.extents[1], -1));
  for (i32 j = 0; j < std::ssize(row_of); ++j) {
    if (row_of[j] >= 0) result->assignment[row_of[j]] = j;
  }
  return result;
}

}  // namespace

/// The general way names a bad entry in the caller's own numbers, and copes with huge ones.
template <cost_type T>
std::optional<lap_result<wide_t<T>>> solve_by_merging(view<const T, 2> costs,
                                                      const lap_options& options) {
  const run_clock* clock = stop_scope::current().clock;
  const lap_options merged{
      .rules = {options.rules.sense, options.rules.forbidden_cost, options.rules.unmatched_cost},
      .control = clock != nullptr ? clock->phase(1) : run_control{}};
  try {
    auto result = merge_columns(costs, merged);
    return result ? result : merge_rows(costs, merged);
  } catch (const input_error&) {
    return std::nullopt;
  } catch (const memory_error&) {
    return std::nullopt;
  }
}

#define ADMIT_INSTANTIATE(T)                                                          \
  template std::optional<lap_result<wide_t<T>>> solve_by_merging<T>(view<const T, 2>, \
                                                                    const lap_options&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
