/// The public calls for linear problems with an algebraic objective.
#include <cmath>

#include "admit/error.hpp"
#include "base/access.hpp"
#include "base/exact_sum.hpp"
#include "model/result_gate.hpp"
#include "runtime/memory.hpp"
#include "runtime/placement.hpp"
#include "runtime/run_clock.hpp"
#include "runtime/staged.hpp"
#include "solvers/algebraic/key_batch.hpp"
#include "solvers/lap/rules.hpp"

namespace admit {

namespace detail {
namespace {

/// A batch takes at most this many rows at once.
constexpr i64 rows_at_once = i64{1} << 22;

bool has_sums(objective_kind objective) {
  return objective == objective_kind::sum || objective == objective_kind::lexicographic;
}

/// Turns keys back into what the caller asked about.
struct key_reader {
  [[nodiscard]] number cost(i64 key) const {
    return real ? number(sign * real_of(key) + 0.0) : number(sign * key);
  }

  template <class Wide>
  void add_sum(std::span<const i64> keys, algebraic_result& out) const {
    exact_sum<Wide> total;
    for (const i64 key : keys) {
      if constexpr (std::is_integral_v<Wide>) {
        total.add(sign * key);
      } else {
        total.add(sign * real_of(key));
      }
    }
    out.objective.emplace_back(total.nearest());
    out.bound.emplace_back(total.rounded_down(sign));
  }

  void add_objective(std::span<i64> chosen, algebraic_result& out) const {
    if (std::ranges::count(chosen, forbidden_key) > 0)
      throw internal_error("a forbidden pair was chosen");
    if (has_sums(objective)) return real ? add_sum<double>(chosen, out) : add_sum<i64>(chosen, out);
    std::ranges::sort(chosen, std::greater());
    for (const i64 key : chosen.first(objective == objective_kind::bottleneck
                                          ? std::min<std::size_t>(chosen.size(), 1)
                                          : chosen.size()))
      out.objective.push_back(cost(key));
    out.bound = out.objective;
  }

  void write(mask_layout layout, key_solution& found, algebraic_result& out) const {
    out.assignment.assign(is_transposed ? layout.columns : layout.rows, -1);
    out.status = status::invalid;
    if (!found.valid) return;
    out.status = std::ssize(found.column_of) == layout.rows ? status::optimal : status::infeasible;
    for (int i = 0; i < std::ssize(found.column_of); ++i)
      out.assignment[is_transposed ? found.column_of[i] : i] =
          is_transposed ? i : found.column_of[i];
    for (key_stage& stage : found.stages) {
      if (is_transposed) std::swap(stage.u, stage.v);
      out.proof.push_back({stage.component, std::nullopt, std::move(stage.u), std::move(stage.v)});
      if (stage.level)
        out.proof.back().level = has_sums(objective) ? number(*stage.level) : cost(*stage.level);
    }
  }

  objective_kind objective;
  bool real;
  int sign;
  bool is_transposed;
};

/// Gives each row in turn its best free column. Returns nothing if a row has none.
std::vector<i32> greedy_assignment(const key_batch& batch) {
  std::vector<key_place> free(batch.layout.columns);
  for (int j = 0; j < batch.layout.columns; ++j) free[j].column = j;
  std::vector<i32> column_of;
  for (int i = 0; i < batch.layout.rows; ++i) {
    for (key_place& place : free) place.row = i;
    std::vector<i64> keys = batch.gather(free, 0);
    for (int component = 1; component < batch.components; ++component)
      std::ranges::transform(
          keys, batch.gather(free, component), keys.begin(),
          [](i64 key, i64 later) { return later == forbidden_key ? later : key; });
    const auto best = std::ranges::min_element(keys);
    if (*best == forbidden_key) return {};
    column_of.push_back(free[best - keys.begin()].column);
    free.erase(free.begin() + (best - keys.begin()));
  }
  return column_of;
}

/// The objectives are found from the caller's costs, so the gate has only the rest to check.
void require_sound(const algebraic_result& result, const key_reader& reader, mask_layout layout) {
  std::vector<bool> taken(reader.is_transposed ? layout.rows : layout.columns);
  for (const i32 j : result.assignment) {
    if (j >= 0) taken.at(j) = true;
  }
  long double rounding = 0;
  for (const number& value : result.objective)
    rounding = std::max(rounding, reader.real ? last_place(value) : 0);
  const bool feasible = std::ranges::count(taken, true) == layout.rows;
  require_consistent({reader.sign > 0 ? sense::minimize : sense::maximize,
                      result.status,
                      {},
                      result.bound,
                      result.objective,
                      feasible ? std::span(result.objective) : std::span<const number>(),
                      rounding});
}

void write_results(const key_batch& batch, const key_reader& reader, std::span<key_solution> found,
                   std::span<algebraic_result> out) {
  const int rows = batch.layout.rows;
  std::vector<key_place> places;
  for (i64 problem = 0; problem < batch.count; ++problem) {
    reader.write(batch.layout, found[problem], out[problem]);
    for (int i = 0; i < rows && out[problem].status == status::optimal; ++i)
      places.push_back({static_cast<i32>(problem * rows + i), found[problem].column_of[i]});
  }
  for (int component = 0; component < batch.components; ++component) {
    std::vector<i64> keys = batch.gather(places, component);
    i64 next = 0;
    for (algebraic_result& each : out) {
      if (each.status == status::optimal)
        reader.add_objective(std::span(keys).subspan(std::exchange(next, next + rows), rows), each);
    }
  }
  for (const algebraic_result& each : out) require_sound(each, reader, batch.layout);
}

/// A single problem that is stopped keeps the assignment of its last finished stage, if it has one.
void solve_keys(const key_batch& batch, const key_reader& reader, engine choice,
                const run_clock& clock, bool is_batch, std::span<algebraic_result> out) {
  std::vector<key_solution> found(batch.count);
  for (i64 problem = 0; problem < batch.count; ++problem)
    found[problem].valid = batch.sizes[problem] < infinity<i64>;
  constexpr std::array fast_paths{solve_lexicographic, solve_bottleneck, solve_lexicographic,
                                  solve_lexicographic_bottleneck};
  const bool finished =
      batch.layout.rows == 0 || run_until_stopped(clock, stop_when::asked, [&] {
        choice == engine::covering
            ? solve_by_generic_covering(batch, reader.objective, found)
            : fast_paths.at(static_cast<std::size_t>(reader.objective))(batch, found);
      });
  const stop_scope unstoppable({});
  if (finished) return write_results(batch, reader, found, out);
  if (is_batch) throw work_stopped();
  found[0].stages.clear();
  if (found[0].column_of.empty()) found[0].column_of = greedy_assignment(batch);
  if (found[0].column_of.empty()) throw work_stopped();
  write_results(batch, reader, found, out);
  out[0].status = status::feasible;
  out[0].bound.clear();
  out[0].stopped = clock.reason();
}

template <class T>
key_batch load(const executor& on, const key_source<T>& source) {
  const auto [count, rows, columns, components] = source.costs.extents;
  const auto gather = [&on, source](const std::vector<key_place>& places, int component) {
    constexpr i64 strip = gather_keys_line<T>::strip;
    const i64 size = std::ssize(places);
    const local_input<key_place> local_places(on, places);
    const mirrored_buffer<i64> found(on, size);
    kernels_for<key_source_kernels<T>>(on).gather(
        on, {ceil_div(size, strip), 4 * strip},
        {source, component, size, local_places.data(), found.local()});
    const std::span<const i64> fetched = found.fetch();
    std::vector<i64> keys(fetched.begin(), fetched.end());
    return keys;
  };
  key_batch batch{on,
                  {static_cast<int>(rows), static_cast<int>(columns)},
                  count,
                  static_cast<int>(components),
                  std::is_floating_point_v<T>,
                  {on, count * rows * columns},
                  std::vector<i64>(count),
                  gather};
  const buffer<i64> sizes(on, count * rows);
  sizes.clear();
  const load_keys_line<T> job{source, batch.keys.data(), sizes.data()};
  kernels_for<key_source_kernels<T>>(on).load(on, {count * rows, columns * components}, job);
  i64 line = 0;
  for (const i64 size : sizes.to_host()) {
    i64& greatest = batch.sizes[line++ / rows];
    greatest = std::max(greatest, size);
  }
  return batch;
}

[[noreturn]] void refuse(const key_batch& batch, const key_reader& reader, const number& limit) {
  std::vector<key_place> places(batch.layout.columns);
  for (int i = 0;; ++i) {
    for (int j = 0; j < batch.layout.columns; ++j) places[j] = {i, j};
    for (int component = 0; component < batch.components; ++component) {
      const std::vector<i64> keys = batch.gather(places, component);
      const i64 j = std::ranges::find(keys, invalid_key) - keys.begin();
      if (j == batch.layout.columns) continue;
      std::vector<i64> index{reader.is_transposed ? j : i, reader.is_transposed ? i : j};
      if (reader.objective == objective_kind::lexicographic) index.push_back(component);
      throw input_error(message("entry ", tuple_text(index), " is ", reader.real ? "NaN or " : "",
                                "out of range: a cost is a number smaller in size than ",
                                limit.to_string(), ", or the infinity that forbids its pair"));
    }
  }
}

template <class T, class Wide = wide_t<T>>
cost_rules<Wide> rules_of(objective_kind objective, const lap_options& options, i64 rows,
                          i64 columns) {
  if (options.rules.unmatched_cost || options.rules.allow_partial || options.on_step ||
      options.engine == engine::fused) {
    throw input_error(message(
        "the objective ", to_string(objective),
        " supports maximising, forbidden pairs and the engines auto and covering; unmatched costs, "
        "partial assignments, traces and the fused engine need a plain sum"));
  }
  cost_rules<Wide> rules = forbidding(rules_for<T>(options, rows, columns), infinity<Wide>);
  const Wide greatest_sum =
      std::is_integral_v<Wide> ? infinity<Wide> : std::numeric_limits<Wide>::max() / 16;
  rules.limit = has_sums(objective)
                    ? greatest_sum / static_cast<Wide>(std::max<i64>(std::min(rows, columns), 1))
                    : infinity<Wide>;
  if (std::min(rows, columns) >= 1 << 22)
    throw input_error("these objectives take fewer than 4194304 pairs");
  return rules;
}

}  // namespace

std::array<int, 4> algebraic_axes(objective_kind objective, int rank, bool is_batch) {
  const bool vectors = objective == objective_kind::lexicographic;
  const int first = is_batch ? 1 : 0;
  if (rank == first + (vectors ? 3 : 2))
    return {first - 1, first, first + 1, vectors ? first + 2 : -1};
  throw input_error(message("the costs have ", rank, " axes, but the objective ",
                            to_string(objective), " takes (", is_batch ? "batch, " : "",
                            "rows, columns", vectors ? ", components)" : ")"));
}

/// On the host each thread takes its own problems, a cacheful at a time.
template <cost_type T>
std::vector<algebraic_result> solve_algebraic(const context& on, objective_kind objective,
                                              view<const T, 4> costs, const lap_options& options,
                                              bool is_batch) {
  const executor& where = executor_for(on, job_size::led_by_host(costs.space));
  const run_clock clock(options.control, options.rules.sense);
  const staged<const T, 4> input(where, costs, "costs");
  key_source<T> source{input.local(),
                       rules_of<T>(objective, options, costs.extents[1], costs.extents[2])};
  if (costs.extents[3] < 1 || costs.extents[3] > 1 << 20)
    throw input_error("a lexicographic objective has 1 to 1048576 components");
  const key_reader reader{objective, std::is_floating_point_v<T>, source.rules.negate ? -1 : 1,
                          costs.extents[1] > costs.extents[2]};
  if (reader.is_transposed) {
    std::swap(source.costs.extents[1], source.costs.extents[2]);
    std::swap(source.costs.strides[1], source.costs.strides[2]);
  }
  std::vector<algebraic_result> results(costs.extents[0], {status::unknown});
  const i64 entries = costs.extents[1] * costs.extents[2] + 1;
  const i64 step = std::min(ceil_div(2 * where.traits().batch_entries, entries),
                            rows_at_once / (source.costs.extents[1] + 1) + 1);
  require_memory(where, {.local = 8.5 * entries * std::min(step, costs.extents[0])},
                 options.control.memory_limit, "this problem");
  const auto solve_range = [&](const executor& each, i64 first, i64 last) {
    for (key_source<T> part = source; first < last; first += step) {
      part.costs.data = source.costs.data + first * source.costs.strides[0];
      part.costs.extents[0] = std::min(step, last - first);
      const key_batch batch = load(each, part);
      if (!is_batch && batch.sizes[0] == infinity<i64>) refuse(batch, reader, source.rules.limit);
      solve_keys(batch, reader, options.engine, clock, is_batch,
                 std::span(results).subspan(first, batch.count));
    }
  };
  run_until_stopped(clock, stop_when::asked, [&] {
    const stop_scope loading({is_batch ? &clock : nullptr});  // One problem is always read in full.
    where.split_batch(std::ssize(results), 8 * entries, solve_range);
  });
  for (algebraic_result& each : results) {
    if (each.status == status::unknown)
      each = {.status = status::unknown,
              .assignment = std::vector<i32>(costs.extents[1], -1),
              .stopped = clock.reason()};
  }
  return ran_on(where, std::move(results));
}
#define ADMIT_INSTANTIATE(T)                                 \
  template std::vector<algebraic_result> solve_algebraic<T>( \
      const context&, objective_kind, view<const T, 4>, const lap_options&, bool)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace detail
}  // namespace admit
