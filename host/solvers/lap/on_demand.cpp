/// The public call for costs that are computed when they are needed.
#include <algorithm>

#include "admit/lap_on_demand.hpp"
#include "runtime/buffer.hpp"
#include "runtime/memory.hpp"
#include "runtime/parallel.hpp"
#include "runtime/placement.hpp"
#include "solvers/lap/recovery.hpp"
#include "solvers/lap/rules.hpp"

namespace admit {
namespace {

using namespace detail;

/// Up to this many entries, all are computed once.
constexpr i64 most_stored_entries = 1 << 21;

class computed_source final : public cost_source<double> {
 public:
  computed_source(const executor& on_host, const cost_rows& costs,
                  const cost_rules<double>& reading, bool is_transposed)
      : cost_source(on_host,
                    {static_cast<int>(is_transposed ? costs.columns : costs.rows),
                     static_cast<int>(is_transposed ? costs.rows : costs.columns), is_transposed},
                    reading),
        costs_(costs) {}

  [[nodiscard]] int batch() const override { return host.threads() > 1 ? 4 * host.threads() : 1; }

  void select(const selection<double>& job) override {
    const auto kernels = kernels_for<candidate_kernels<cost_matrix<double>>>(host);
    parallel_for(host.threads(), job.count, shape.columns, [&](i64 first, i64 last) {
      for (i64 at = first; at < last; ++at)
        kernels.select(host.for_one_thread(), {shape, whole_row(job.rows[at]), 0, 1, rules},
                       {1, job.rows + at, job.v, job.turn, job.out + at});
    });
  }

  void offers(std::span<const indexed<double>> rows, std::vector<offer>& found) override {
    found.resize(shape.columns);
    for (const indexed<double>& each : rows) {
      const double* row = whole_row(each.index);
      for (int j = 0; j < shape.columns; ++j) {
        const double value = rules.read(row[j]) + each.value;
        if (&each == rows.data() || value < found[j].value)
          found[j] = {static_cast<i32>(each.index), j, value};
      }
    }
  }

  [[nodiscard]] std::vector<double> chosen(std::span<const i32> column_of) const override {
    std::vector<double> found(shape.rows, forbidden<double>);
    for (int i = 0; i < shape.rows; ++i) {
      if (column_of[i] < 0) continue;
      fill(i, column_of[i], {&found[i], 1});
      found[i] = rules.read(found[i]);
    }
    return found;
  }

  [[nodiscard]] std::unique_ptr<cost_source> reread(const cost_rules<double>& reading,
                                                    bool transpose) const override {
    return std::make_unique<computed_source>(host, costs_, reading,
                                             shape.is_transposed != transpose);
  }

 private:
  void fill(i64 line, i64 first, std::span<double> out) const {
    if (!shape.is_transposed) return costs_.fill_row(line, first, out);
    if (costs_.fill_column) return costs_.fill_column(line, first, out);
    for (double& cost : out) costs_.fill_row(first++, line, {&cost, 1});
  }

  [[nodiscard]] const double* whole_row(i64 i) const {
    throw_if_stopped();  // A row may take any time.
    thread_local std::vector<double> row;
    row.resize(shape.columns);
    fill(i, 0, row);
    return row.data();
  }

  const cost_rows& costs_;
};

lap_result<double> stopped_without_answer(const cost_rows& costs, stop_reason reason) {
  lap_result<double> result = blank_result<double>(status::unknown, costs.rows, costs.columns);
  result.stopped = reason;
  return result;
}

/// Computes all costs once, and solves them as a dense matrix.
lap_result<double> solve_stored(const executor& host, const cost_rows& costs, lap_options options) {
  const i64 entries = costs.rows * costs.columns;
  require_host_memory(8.0 * static_cast<double>(entries), options.control.memory_limit,
                      "a matrix of all costs");
  const run_clock clock(options.control);
  const buffer<double> all(host, entries);
  const auto fill = [&](i64 first, i64 last) {
    for (i64 i = first; i < last; ++i) {
      throw_if_stopped();
      costs.fill_row(i, 0, std::span(all.data() + i * costs.columns, costs.columns));
    }
  };
  if (!run_until_stopped(clock, stop_when::overdue, [&] {
        parallel_for(host.threads(), entries > 0 ? costs.rows : 0, costs.columns, fill);
      }))
    return stopped_without_answer(costs, clock.reason());
  if (options.control.time_limit) options.control.time_limit = std::max(clock.remaining(), 0.0);
  if (clock.interrupted()) options.control.should_stop = [] { return true; };
  return solve(access::borrow(host), host_view(all.data(), costs.rows, costs.columns), options);
}

/// The share of a time limit that the search gets. The rest is for completing a stopped search,
/// which reads every row again. If that would take most of the limit, the search gets all of it.
double share_for_search(computed_source& source, const run_clock& clock) {
  if (!clock.control().time_limit || source.shape.rows == 0) return 1;
  constexpr double passes = 1.5;
  std::vector<cost_source<double>::offer> row;
  double least = infinity<double>;
  for (int turn = 0; turn < 3; ++turn) {
    const double start = clock.elapsed();
    source.offers(std::array{indexed<double>{0, 0}}, row);
    least = std::min(least, clock.elapsed() - start);
  }
  const double rest = passes * least * source.shape.rows / clock.limit();
  return rest < 0.6 ? 1 - rest : 1;
}

}  // namespace

lap_result<double> solve(const context& on, const cost_rows& costs, const lap_options& options) {
  const executor& host = executor_for(on, {}).host();
  const cost_rules<double> rules = rules_for<double>(
      {{options.rules.sense, options.rules.forbidden_cost, options.rules.unmatched_cost}},
      costs.rows, costs.columns);
  if (!costs.fill_row) throw input_error("the costs have no function for their rows");
  const i64 entries = costs.rows * costs.columns;
  if (options.rules.has_line_rules() || options.engine != engine::automatic ||
      (entries <= most_stored_entries && !options.control.memory_limit))
    return solve_stored(host, costs, options);
  require_host_memory(450.0 * static_cast<double>(costs.rows + costs.columns),
                      options.control.memory_limit, "this problem");
  const run_clock clock(options.control, options.rules.sense);
  computed_source source(host, costs, rules, costs.rows > costs.columns);
  lap_problem<double> problem{source, source.shape, options.rules.allow_partial};
  const run_control search = clock.phase(share_for_search(source, clock));
  const auto complete = [&](lap_progress<double> reached) {
    lap_result<double> found = stopped_without_answer(costs, clock.reason());
    run_until_stopped(clock, stop_when::overdue,
                      [&] { found = salvage(problem, std::move(reached), clock.reason()); });
    return found;
  };
  lap_result<double> result = solve_until_stopped<double>(
      run_clock(search), [&] { return solve_on_candidates(problem, options.start); }, complete);
  problem.require_answer(result);
  return ran_on(host, std::move(result));
}

}  // namespace admit
