/// The paper's reduction steps (section 5, after Burkard and Fröhlich): cover the zeros with fewer
/// than ν classes, and apply Theorem 1. O(cells) time and a matching for each step. Invariant: no
/// reduced cost is negative.
#include "solvers/lap/candidate_solver.hpp"
#include "solvers/multi_index/run.hpp"

namespace admit::detail {
namespace {

constexpr i64 default_steps_per_class = 50;

std::vector<std::array<int, max_axes>> zeros_of(const reduced_costs& costs) {
  const partitions& layout = costs.layout;
  const buffer<std::uint8_t> marks(costs.on, layout.cells());
  kernels_for<cell_kernels>(costs.on).mark_zeros(costs.on, {layout.lines, layout.length},
                                                 {layout.length, costs.local(), marks.data()});
  std::vector<std::array<int, max_axes>> zeros;
  i64 cell = 0;
  for (const std::uint8_t mark : marks.to_host()) {
    if (mark != 0) zeros.push_back(layout.classes_of(cell));
    ++cell;
  }
  return zeros;
}

/// The smallest cover is NP-hard to find, but that by the classes of two partitions is König's.
/// Returns nothing if it needs ν classes.
std::vector<i32> cover_by(const reduced_costs& costs,
                          const std::vector<std::array<int, max_axes>>& zeros, int first,
                          int second) {
  const partitions& layout = costs.layout;
  std::vector<std::vector<i32>> partners(layout.classes(first));
  for (const auto& zero : zeros)
    partners[zero[first] - layout.starts[first]].push_back(zero[second] - layout.starts[second]);
  sparse_rows<i64> graph{layout.classes(second)};
  for (const auto& row : partners) {
    graph.indices.insert(graph.indices.end(), row.begin(), row.end());
    graph.starts.push_back(std::ssize(graph.indices));
  }
  graph.values.resize(graph.indices.size());
  const auto matching =
      assign_most(*sparse_source<i64>(costs.on.host(), std::move(graph), {.limit = 1}, false));
  if (layout.classes(first) - std::ssize(matching.hall_rows) + std::ssize(matching.hall_columns) >=
      layout.chosen)
    return {};

  std::vector<i32> covered(layout.classes());
  std::fill_n(covered.begin() + layout.starts[first], layout.classes(first), 1);
  for (const int row : matching.hall_rows) covered[layout.starts[first] + row] = 0;
  for (const int column : matching.hall_columns) covered[layout.starts[second] + column] = 1;
  return covered;
}

bool take_step(reduced_costs& costs) {
  const auto zeros = zeros_of(costs);
  for (int first = 0; first < costs.layout.parts; ++first) {
    for (int second = first + 1; second < costs.layout.parts; ++second) {
      if (const auto covered = cover_by(costs, zeros, first, second); !covered.empty())
        return costs.cover(covered);
    }
  }
  return false;
}

}  // namespace

stop_reason ascend_by_covering(multi_index_run& run, double share) {
  for (;; ++run.rounds) {
    run.keep_duals();
    run.report();
    if (const auto reason = run.must_stop()) return *reason;
    if (run.clock.elapsed() > share * run.clock.limit()) return stop_reason::time_limit;
    const bool enough =
        !run.options.rounds && run.rounds >= default_steps_per_class * run.costs.layout.chosen;
    if (enough || !take_step(run.costs)) return stop_reason::finished;
  }
}

}  // namespace admit::detail
