/// The public call for sparse problems.
#include <cmath>

#include "base/access.hpp"
#include "model/sparse_views.hpp"
#include "runtime/memory.hpp"
#include "runtime/placement.hpp"
#include "solvers/lap/recovery.hpp"
#include "solvers/lap/rules.hpp"
#include "solvers/lap/transport.hpp"

namespace admit {
namespace {

using namespace detail;

/// The host needs the graph to augment, so an array on the device is fetched into `copy`.
template <class T>
view<const T, 1> on_host(const executor& on, const view<const T, 1>& array, std::vector<T>& copy) {
  if (array.space == memory_space::host || array.size() <= 0) return array;
  if (on.traits().shares_host_memory || !is_dense(array)) {
    throw input_error(
        "a sparse matrix in device memory needs contiguous arrays and a CUDA context");
  }
  copy.resize(array.size());
  on.download(copy.data(), array.data, copy.size() * sizeof(T));
  return host_view<const T>(copy.data(), copy.size());
}

template <class T>
struct host_sparse {
  host_sparse(const executor& on, const sparse_view<T>& given)
      : costs{given.rows, given.columns, on_host(on, given.row_starts, starts),
              on_host(on, given.column_indices, indices), on_host(on, given.costs, values)} {
    require_well_formed(costs);
  }

  std::vector<i64> starts;
  std::vector<i32> indices;
  std::vector<T> values;
  sparse_view<T> costs;
};

template <class T>
sparse_rows<wide_t<T>> widened(const sparse_view<T>& costs) {
  sparse_rows<wide_t<T>> out{static_cast<int>(costs.columns)};
  out.indices.reserve(costs.costs.size());
  out.values.reserve(costs.costs.size());
  for (i64 i = 0; i < costs.rows; ++i) {
    for (i64 at = costs.row_starts(i); at < costs.row_starts(i + 1); ++at) {
      out.indices.push_back(costs.column_indices(at));
      out.values.push_back(costs.costs(at));
      // A repeated pair could hide it from the solver's own message.
      if (std::isnan(out.values.back()))
        throw input_error(message("entry (", i, ", ", out.indices.back(), ") is NaN"));
    }
    out.starts.push_back(std::ssize(out.values));
  }
  return out;
}

/// Gives each row a column of its own, which stands for staying unmatched.
template <class Wide>
sparse_rows<Wide> with_exits(const sparse_rows<Wide>& costs, Wide cost) {
  sparse_rows<Wide> out{costs.columns + costs.rows()};
  for (int i = 0; i < costs.rows(); ++i) {
    out.indices.insert(out.indices.end(), costs.indices.begin() + costs.starts[i],
                       costs.indices.begin() + costs.starts[i + 1]);
    out.values.insert(out.values.end(), costs.values.begin() + costs.starts[i],
                      costs.values.begin() + costs.starts[i + 1]);
    out.indices.push_back(costs.columns + i);
    out.values.push_back(cost);
    out.starts.push_back(std::ssize(out.values));
  }
  return out;
}

}  // namespace

template <cost_type T>
lap_result<wide_t<T>> solve(const context& on, const sparse_view<T>& costs,
                            const lap_options& options) {
  using wide = wide_t<T>;
  const executor& where = executor_for(
      on, job_size::led_by_host(
              std::max({costs.costs.space, costs.row_starts.space, costs.column_indices.space})));
  if (options.engine != engine::automatic)
    throw input_error("the covering and fused engines need a dense matrix");
  if (options.rules.has_line_rules())
    return ran_on(where.host(), solve_with_line_rules<T>(host_sparse<T>(where, costs).costs,
                                                         costs.rows, costs.columns, options));
  const cost_rules<wide> rules = rules_for<T>(options, costs.rows, costs.columns, true);
  require_host_memory(100.0 * (costs.rows + costs.columns) + 36.0 * costs.costs.size(),
                      options.control.memory_limit, "this sparse problem");
  const run_clock clock(options.control, options.rules.sense);
  sparse_rows<wide> rows = widened(host_sparse<T>(where, costs).costs);
  const bool is_transposed = costs.rows > costs.columns;
  if (is_transposed) rows = rows.transposed();
  const lap_shape shape{rows.rows(), rows.columns, is_transposed};
  if (rules.priced()) rows = with_exits(rows, rules.oriented(infinity<wide>));

  const auto source = sparse_source(where, std::move(rows), rules, is_transposed);
  lap_problem<wide> problem{*source, shape, options.rules.allow_partial};
  lap_result<wide> result = solve_until_stopped<wide>(
      clock, [&] { return solve_on_candidates(problem, options.start); },
      [&](auto reached) { return salvage(problem, std::move(reached), clock.reason()); });
  problem.require_answer(result);
  return ran_on(where, std::move(result));
}

#define ADMIT_INSTANTIATE(T) \
  template lap_result<wide_t<T>> solve<T>(const context&, const sparse_view<T>&, const lap_options&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit
