/// The public calls for dense problems.
#include "admit/lap.hpp"
#include "base/access.hpp"
#include "runtime/memory.hpp"
#include "runtime/parallel.hpp"
#include "runtime/placement.hpp"
#include "solvers/lap/batch_input.hpp"
#include "solvers/lap/degeneracy.hpp"
#include "solvers/lap/fallback.hpp"
#include "solvers/lap/gate.hpp"
#include "solvers/lap/host_costs.hpp"
#include "solvers/lap/repeated_lines.hpp"
#include "solvers/lap/transport.hpp"

namespace admit {
namespace {

using namespace detail;

template <class T, std::size_t Rank>
staged<T, Rank> stage_output(const executor& on, view<T, Rank> array, std::string_view name,
                             const std::array<i64, Rank>& shape) {
  if (array.data != nullptr && (array.extents != shape || !is_dense(array))) {
    throw input_error(message(name, " must be a dense array of shape ", tuple_text(shape)));
  }
  return {on, array, name, contents::overwritten};
}

template <class T>
std::vector<T> part_of(std::span<T> all, i64 first, i64 size) {
  return {all.begin() + first, all.begin() + first + size};
}

/// Runs an engine on the problems from `first` on, and runs the fallback solve where an answer
/// calls for it.
template <class T>
void solve_part(const executor& on, const batch_input<T>& input, const lap_options& options,
                i64 first, std::span<lap_result<wide_t<T>>> results) {
  using wide = wide_t<T>;
  const cost_batch<T> batch = input.batch.part(first, std::ssize(results));
  const auto [count, rows, columns] = batch.costs.extents;
  const mirrored_buffer<status> local_statuses(on, count);
  const mirrored_buffer<wide> local_objectives(on, count);
  const mirrored_buffer<i32> local_assignments(on, count * rows);
  const mirrored_buffer<wide> local_u(on, count * rows);
  const mirrored_buffer<wide> local_v(on, count * columns);
  const mirrored_buffer<bool> local_big_m(on, count);
  solve_lap(on, options.engine, batch,
            {rows, columns, local_statuses.local(), local_objectives.local(),
             local_assignments.local(), local_u.local(), local_v.local(), local_big_m.local()},
            options.on_step);
  const std::span statuses = local_statuses.fetch();
  const std::span objectives = local_objectives.fetch();
  const std::span assignments = local_assignments.fetch();
  const std::span u = local_u.fetch();
  const std::span v = local_v.fetch();
  const std::span with_big_m = local_big_m.fetch();
  for (i64 at = 0; at < count; ++at) {
    const cost_matrix<T> costs = input.matrix(first + at);
    lap_result<wide> result;
    if (statuses[at] == status::optimal) {
      const lap_shape shape = costs.is_transposed ? costs.transposed() : costs;
      result = {status::optimal, objectives[at], part_of(assignments, at * rows, shape.rows),
                part_of(u, at * rows, shape.rows), part_of(v, at * columns, shape.columns)};
      if (with_big_m[at] || duals_dwarf(result, std::abs(result.objective)))
        fallback_solver<wide>(*dense_source(on, costs), costs, options.rules)
            .refine(result, with_big_m[at]);
    } else {
      result = fallback_solver<wide>(*dense_source(on, costs), costs, options.rules).solve();
    }
    !on.traits().shares_host_memory
        ? require_consistent(result, costs.rules, nullptr)
        : require_consistent(result, costs.rules, [&](int i, int j) {
            return costs.is_transposed ? costs.at(j, i) : costs.at(i, j);
          });
    results[at] = std::move(result);
  }
}

/// Each line needs its duals twice, and a few numbers in the engines. Candidates take the most.
template <class T>
void require_room(const cost_batch<T>& batch, const run_control& control) {
  if (!control.memory_limit) return;
  const double lines = batch.short_side() + batch.long_side();
  require_host_memory((24 * lines + 200) * static_cast<double>(batch.count()) + 100 * lines +
                          300.0 * batch.short_side(),
                      control.memory_limit, "this problem");
}

/// On the host each thread takes its own problems from start to end, a cacheful at a time.
template <class T>
void solve_parts(const executor& on, const batch_input<T>& input, const lap_options& options,
                 std::span<lap_result<wide_t<T>>> results) {
  if (options.on_step) return solve_part<T>(on, input, options, 0, results);
  const i64 step = on.traits().shares_host_memory ? ceil_div(4096, input.batch.long_side() + 1)
                                                  : std::ssize(results);
  const i64 cost = i64{8} * input.batch.short_side() * input.batch.long_side();
  on.split_batch(std::ssize(results), cost, [&](const executor& each, i64 first, i64 last) {
    for (; first < last; first += step)
      solve_part<T>(each, input, options, first,
                    results.subspan(first, std::min(step, last - first)));
  });
}

template <class T>
std::vector<lap_result<wide_t<T>>> solve_all(const executor& on, const batch_input<T>& input,
                                             const lap_options& options) {
  using wide = wide_t<T>;
  require_room(input.batch, options.control);
  const run_clock clock(options.control, options.rules.sense);
  std::vector<lap_result<wide>> results(input.batch.count(), {status::unknown});
  if (run_until_stopped(clock, stop_when::asked,
                        [&] { solve_parts<T>(on, input, options, results); }))
    return results;
  for (i64 problem = 0; problem < std::ssize(results); ++problem) {
    if (results[problem].status != status::unknown) continue;
    const cost_matrix<T> costs = input.matrix(problem);
    const lap_shape shape = costs.is_transposed ? costs.transposed() : costs;
    results[problem] = blank_result<wide>(status::unknown, shape.rows, shape.columns);
    results[problem].stopped = clock.reason();
  }
  return results;
}

}  // namespace

template <cost_type T>
lap_result<wide_t<T>> solve(const context& on, view<const T, 2> costs, const lap_options& options) {
  const executor& where = executor_for(on, job_size::led_by_host(costs.space));
  using wide = wide_t<T>;
  if (buffer<T> copy; options.rules.has_line_rules())
    return ran_on(where.host(),
                  solve_with_line_rules<T>(in_host_memory(where, costs, copy), costs.extents[0],
                                           costs.extents[1], options));
  const run_clock clock(options.control, options.rules.sense);
  const batch_input<T> input(where, one_of(costs), {}, options);
  require_room(input.batch, options.control);
  const cost_matrix<T> matrix = input.matrix(0);
  std::unique_ptr<cost_source<wide>> source;
  std::optional<fallback_solver<wide>> fallback;
  const auto solver = [&]() -> fallback_solver<wide>& {
    if (!source) source = dense_source(where, matrix);
    return fallback ? *fallback : fallback.emplace(*source, matrix, options.rules);
  };
  const auto attempt = [&] {
    lap_result<wide> result;
    if (choose_method(where, options.engine, matrix, true) == lap_method::candidates)
      source = dense_source(where, matrix);
    if (!source) {
      solve_part<T>(where, input, options, 0, {&result, 1});
    } else if (is_degenerate(*source, std::numeric_limits<T>::epsilon())) {
      if (auto merged =
              costs.space == memory_space::host ? solve_by_merging(costs, options) : std::nullopt)
        return std::move(*merged);
      solve_part<T>(where, input, {options.rules, engine::fused}, 0, {&result, 1});
    }
    return result.status != status::invalid ? std::move(result) : solver().solve(options.start);
  };
  lap_result<wide> result = solve_or_salvage<wide>(clock, attempt, solver);
  if (fallback) fallback->require_answer(result);
  return ran_on(where, std::move(result));
}

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_batch(const context& on, view<const T, 3> costs,
                                               const lap_options& options) {
  const executor& where =
      executor_for(on, job_size::linear_batch(costs.extents, costs.space, options.engine));
  return ran_on(where, solve_all<T>(where, {where, costs, {}, options}, options));
}

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_batch(const context& on,
                                               const std::vector<view<const T, 2>>& matrices,
                                               const lap_options& options) {
  job_size job;
  for (const view<const T, 2>& matrix : matrices) {
    const job_size if_all_alike = job_size::linear_batch(
        {std::ssize(matrices), matrix.extents[0], matrix.extents[1]}, matrix.space, options.engine);
    job = {job.kernel_seconds + if_all_alike.kernel_seconds / static_cast<double>(matrices.size()),
           job.on_device || if_all_alike.on_device};
  }
  const executor& where = executor_for(on, job);
  return ran_on(where, solve_all<T>(where, {where, matrices, options}, options));
}

template <cost_type T>
void solve_batch_async(const context& on, view<const T, 3> costs,
                       const lap_outputs<wide_t<T>>& outputs, const lap_options& options,
                       view<const i32, 2> sizes) {
  const executor& where = executor_for(
      on, job_size::linear_batch(
              costs.extents,
              std::max({costs.space, sizes.space, outputs.statuses.space, outputs.objectives.space,
                        outputs.assignments.space, outputs.wide_assignments.space,
                        outputs.row_duals.space, outputs.column_duals.space}),
              options.engine));
  const run_control& control = options.control;
  if (control.time_limit || control.memory_limit || control.interrupt != nullptr ||
      control.on_progress || control.should_stop)
    throw input_error("control does not apply to solve_batch_async; use solve_batch");
  if (options.rules.allow_partial)
    throw input_error("allow_partial needs solve_batch; or give a large unmatched cost");
  const batch_input<T> input(where, costs, sizes, options);
  const auto [count, rows, columns] = costs.extents;
  const auto statuses = stage_output(where, outputs.statuses, "statuses", {count});
  const auto objectives = stage_output(where, outputs.objectives, "objectives", {count});
  const auto assignments = stage_output(where, outputs.assignments, "assignments", {count, rows});
  const auto indices =
      stage_output(where, outputs.wide_assignments, "wide_assignments", {count, rows});
  const auto u = stage_output(where, outputs.row_duals, "row_duals", {count, rows});
  const auto v = stage_output(where, outputs.column_duals, "column_duals", {count, columns});

  solve_lap(
      where, options.engine, input.batch,
      {rows, columns, statuses.local().data, objectives.local().data, assignments.local().data,
       u.local().data, v.local().data, nullptr, indices.local().data, true},
      options.on_step);

  const auto write_back = [](const auto&... arrays) { (arrays.write_back(), ...); };
  write_back(statuses, objectives, assignments, indices, u, v);
  if (options.engine == engine::covering || costs.space == memory_space::host ||
      (sizes.data != nullptr && sizes.space == memory_space::host))
    where.synchronize();
}

#define ADMIT_INSTANTIATE(T)                                                                     \
  template lap_result<wide_t<T>> solve<T>(const context&, view<const T, 2>, const lap_options&); \
  template std::vector<lap_result<wide_t<T>>> solve_batch<T>(const context&, view<const T, 3>,   \
                                                             const lap_options&);                \
  template std::vector<lap_result<wide_t<T>>> solve_batch<T>(                                    \
      const context&, const std::vector<view<const T, 2>>&, const lap_options&);                 \
  template void solve_batch_async<T>(const context&, view<const T, 3>,                           \
                                     const lap_outputs<wide_t<T>>&, const lap_options&,          \
                                     view<const i32, 2>)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit
