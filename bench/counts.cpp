/// Prints what the PTX interpreter counts in the hot kernels. These are not timings.
#include <cstdio>

#include "admit/admit.hpp"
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
  std::printf("| %s | %.3f | %.0f%% | %ld |\n", name.c_str(),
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

}  // namespace

int main() {
  const context on = context::cuda_with_own_stream();
  count_smoothing(on);
}
