/// Prints what the PTX interpreter counts in the hot kernels. These are not timings.
#include <cstdio>

#include "admit/admit.hpp"
#include "instances.hpp"
#include "ptx/counts.hpp"

namespace {

using namespace admit;

void print_header(const char* title, const char* unit) {
  std::printf(
      "\n| %s | Warp instructions per %s | Sector efficiency | Bank conflicts "
      "|\n|---|---|---|---|\n",
      title, unit);
}

void print_row(const std::string& name, const ptx::kernel_counts& counts, double units) {
  std::printf("| %s | %.*f | %.0f%% | %ld |\n", name.c_str(), units < 100 ? 0 : 2,
              static_cast<double>(counts.warp_instructions) / units,
              100 * counts.sector_efficiency(), counts.bank_conflicts);
}

void count_smoothing(const context& on) {
  constexpr int n = 30;
  constexpr double entries = n * n * (n - 1) * (n - 1);
  ptx::take_counts();
  lower_bound(on, generate_qap(qap_family::grid, n, 1), {.rounds = 1});
  const ptx::counts counts = ptx::take_counts();
  print_header("QAP round, n = 30", "entry");
  for (const std::string kernel : {"rows", "columns", "raise", "leaders", "advance"}) {
    print_row(kernel, counts.of("smooth_" + kernel), entries);
  }
  print_row("all five", counts.of("smooth_"), entries);
}

void count_batches(const context& on) {
  constexpr int problems = 8;
  print_header("LAP batch, floats", "problem");
  for (const auto& [rows, columns] : {std::pair(32, 32), {128, 128}, {304, 304}, {304, 32}}) {
    const std::vector<float> costs = uniform_costs(problems * rows * columns);
    ptx::take_counts();
    solve_batch(on, host_view(costs.data(), problems, rows, columns));
    print_row(std::to_string(rows) + " x " + std::to_string(columns),
              ptx::take_counts().of("fused"), problems);
  }
}

void count_large(const context& on) {
  constexpr int n = 2048;
  const std::vector<float> costs = uniform_costs(n * n);
  ptx::take_counts();
  solve(on, host_view(costs.data(), n, n));
  const ptx::counts counts = ptx::take_counts();
  print_header("One LAP, floats", "entry");
  print_row("n = 2048", counts.of(), n * n);
  const auto matrix = static_cast<std::int64_t>(costs.size() * sizeof(float));
  std::printf("\nThe host waits %ld times. Apart from the matrix's %ld bytes, %ld cross the bus.\n",
              counts.host_waits, matrix, counts.bytes_to_host + counts.bytes_to_device - matrix);
}

}  // namespace

int main() {
  const context on = context::cuda_with_own_stream();
  count_smoothing(on);
  count_batches(on);
  count_large(on);
}
