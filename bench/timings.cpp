/// Wall-clock timings on every back end of this machine, a GPU included.
#include <benchmark/benchmark.h>

#include <cmath>

#include "admit/admit.hpp"
#include "base/access.hpp"
#include "instances.hpp"
#include "solvers/qap/bounds/rlt1_rounds.hpp"

namespace {

using namespace admit;
using namespace admit::detail;

void report_entries(benchmark::State& state, double entries) {
  state.counters["per_entry"] = {
      entries, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

template <class View>
View local(const context& on, View array) {
  if (on.backend() == backend::cuda) array.space = memory_space::device;
  return array;
}

/// An iteration is as many rounds as lie between two waits for a device.
void smooth_round(benchmark::State& state, const context& on) {
  const auto n = static_cast<int>(state.range());
  const executor& where = access::executor_of(on);
  const qap_problem problem = generate_qap(qap_family::grid, n, 1);
  rlt1_rounds rounds(where, fixed_costs(where, access::storage_of(problem), sense::minimize));
  while (state.KeepRunning()) {
    for (int round = 0; round < rlt1_rounds::history; ++round) rounds.run(0.01F);
    on.synchronize();
  }
  report_entries(state, rlt1_rounds::history * std::pow(n * (n - 1), 2));
}

void default_bound(benchmark::State& state, const context& on) {
  const qap_problem problem = generate_qap(qap_family::grid, static_cast<int>(state.range()), 1);
  while (state.KeepRunning()) {
    const qap_bound_result result = lower_bound(on, problem);
    state.counters["certifying"] = result.exact_seconds / result.seconds;
  }
}

/// The costs start in the back end's own memory, and only the assignments are written there.
void lap_batch(benchmark::State& state, const context& on) {
  const i64 n = state.range();
  const i64 count = 10'000'000 / (n * n);
  const buffer<float> costs(access::executor_of(on), uniform_costs(count * n * n));
  const buffer<i32> assignments(access::executor_of(on), count * n);
  while (state.KeepRunning()) {
    solve_batch_async(on, local(on, host_view(costs.data(), count, n, n)),
                      {.assignments = local(on, host_view(assignments.data(), count, n))});
    on.synchronize();
  }
  state.SetItemsProcessed(state.iterations() * count);
}

void lap_single(benchmark::State& state, const context& on) {
  const i64 n = state.range();
  const buffer<float> costs(access::executor_of(on), uniform_costs(n * n));
  while (state.KeepRunning()) solve(on, local(on, host_view(costs.data(), n, n)));
}

void add_all(const std::string& name, const context& on) {
  const auto add = [&](const std::string& job, auto run, std::initializer_list<int> sizes) {
    auto* added = benchmark::RegisterBenchmark((job + "/" + name).c_str(), run, on);
    added->UseRealTime()->Unit(benchmark::kMillisecond);
    for (const int n : sizes) {
      if (on.backend() != backend::reference || n == *sizes.begin()) added->Arg(n);
    }
  };
  add("smooth_round", smooth_round, {30, 15, 50, 100});
  add("default_bound", default_bound, {15, 30, 50});
  add("lap_batch", lap_batch, {32, 128, 300});
  add("lap_single", lap_single, {1024, 4096, 16384});
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  add_all("reference", context::reference());
  add_all("cpu_1", context::cpu(1));
  if (context::cpu().threads() > 1) add_all("cpu_all", context::cpu());
  if (devices().front().backend == backend::cuda) add_all("cuda", context::automatic());
  benchmark::RunSpecifiedBenchmarks();
}
