/// The public calls for dense problems.
#include "admit/lap.hpp"
#include "core/access.hpp"
#include "core/parallel.hpp"
#include "lap/batch_input.hpp"
#include "lap/review.hpp"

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

/// An engine's output, fetched if it lies on a device.
template <class Value>
class output {
 public:
  output(const executor& on, i64 size) : local_(on, size), on_device_(on.on_device()) {}

  [[nodiscard]] Value* local() const { return local_.data(); }
  void fetch() {
    if (on_device_)
      local_.download((copy_ = std::make_unique_for_overwrite<Value[]>(local_.size())).get());
  }
  const Value& operator[](i64 at) const { return (on_device_ ? copy_.get() : local())[at]; }
  [[nodiscard]] std::vector<Value> part(i64 first, i64 size) const {
    return size == 0 ? std::vector<Value>()
                     : std::vector<Value>(&(*this)[first], &(*this)[first] + size);
  }

 private:
  buffer<Value> local_;
  std::unique_ptr<Value[]> copy_;
  bool on_device_;
};

/// Runs an engine on the problems from `first` on, and reviews the answers that call for it.
template <class T>
void solve_part(const executor& on, const batch_input<T>& input, const lap_options& options,
                i64 first, std::span<lap_result<wide_t<T>>> results) {
  using wide = wide_t<T>;
  const cost_batch<T> batch = input.batch.part(first, std::ssize(results));
  const auto [count, rows, columns] = batch.costs.extents;
  output<status> statuses(on, count);
  output<wide> objectives(on, count);
  output<i32> assignments(on, count * rows);
  output<wide> u(on, count * rows);
  output<wide> v(on, count * columns);
  output<bool> with_fillers(on, count);
  solve_lap(on, options.engine, batch,
            {rows, columns, statuses.local(), objectives.local(), assignments.local(), u.local(),
             v.local(), with_fillers.local()},
            options.on_step);
  const auto fetch = [](auto&... arrays) { (arrays.fetch(), ...); };
  fetch(statuses, objectives, assignments, u, v, with_fillers);

  for (i64 at = 0; at < count; ++at) {
    const cost_matrix<T> costs = input.matrix(first + at);
    if (statuses[at] != status::optimal) {
      results[at] = careful_solver<wide>(*dense_source(on, costs), costs, options.rules).solve();
      continue;
    }
    const lap_shape own = costs.turned ? costs.transposed() : costs;
    results[at] = {status::optimal, objectives[at], assignments.part(at * rows, own.rows),
                   u.part(at * rows, own.rows), v.part(at * columns, own.columns)};
    if (with_fillers[at])
      careful_solver<wide>(*dense_source(on, costs), costs, options.rules).polish(results[at]);
  }
}

/// On the host each thread takes its own problems from start to end, a cacheful at a time.
template <class T>
std::vector<lap_result<wide_t<T>>> solve_all(const executor& on, const batch_input<T>& input,
                                             const lap_options& options) {
  std::vector<lap_result<wide_t<T>>> results(input.batch.count());
  if (on.on_device() || options.on_step || results.size() == 1) {
    solve_part<T>(on, input, options, 0, results);
    return results;
  }
  const executor alone(on.kind(), 1);
  const i64 step = ceil_div(4096, input.batch.long_side() + 1);
  const i64 cost = i64{8} * input.batch.short_side() * input.batch.long_side();
  parallel_for(on.threads(), std::ssize(results), cost, [&](i64 first, i64 last) {
    for (; first < last; first += step)
      solve_part<T>(alone, input, options, first,
                    std::span(results).subspan(first, std::min(step, last - first)));
  });
  return results;
}

}  // namespace

template <cost_type T>
lap_result<wide_t<T>> solve(const context& on, view<const T, 2> costs, const lap_options& options) {
  const executor& where = access::executor_of(on);
  const batch_input<T> input(where, one_of(costs), {}, options);
  const cost_matrix<T> matrix = input.matrix(0);
  if (options.engine != engine::automatic ||
      !suits_candidates(where, matrix.rows, matrix.columns)) {
    lap_result<wide_t<T>> result = std::move(solve_all(where, input, options)[0]);
    if (result.status != status::invalid) return result;
  }
  const auto source = dense_source(where, matrix);
  careful_solver<wide_t<T>> solver(*source, matrix, options.rules);
  lap_result<wide_t<T>> result = solver.solve();
  if (result.status == status::invalid) solver.refuse();
  return result;
}

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_batch(const context& on, view<const T, 3> costs,
                                               const lap_options& options) {
  const executor& where = access::executor_of(on);
  return solve_all<T>(where, {where, costs, {}, options}, options);
}

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_batch(const context& on,
                                               const std::vector<view<const T, 2>>& matrices,
                                               const lap_options& options) {
  const executor& where = access::executor_of(on);
  return solve_all<T>(where, {where, matrices, options}, options);
}

template <cost_type T>
void solve_batch_async(const context& on, view<const T, 3> costs,
                       const lap_outputs<wide_t<T>>& outputs, const lap_options& options,
                       view<const i32, 2> sizes) {
  const executor& where = access::executor_of(on);
  if (options.rules.allow_partial)
    throw input_error("allow_partial needs solve_batch; or give a large unmatched cost");
  const batch_input<T> input(where, costs, sizes, options);
  const auto [count, rows, columns] = costs.extents;
  const auto statuses = stage_output(where, outputs.statuses, "statuses", {count});
  const auto objectives = stage_output(where, outputs.objectives, "objectives", {count});
  const auto assignments = stage_output(where, outputs.assignments, "assignments", {count, rows});
  const auto u = stage_output(where, outputs.row_duals, "row_duals", {count, rows});
  const auto v = stage_output(where, outputs.column_duals, "column_duals", {count, columns});

  solve_lap(where, options.engine, input.batch,
            {rows, columns, statuses.local().data, objectives.local().data,
             assignments.local().data, u.local().data, v.local().data},
            options.on_step);

  const auto write_back = [](const auto&... arrays) { (arrays.write_back(), ...); };
  write_back(statuses, objectives, assignments, u, v);
  if (options.engine == engine::covering || costs.space == memory_space::host) where.synchronize();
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
