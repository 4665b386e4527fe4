/// The linear solvers leave the costs on the device, and read them coalesced.
#include "../../bench/instances.hpp"
#include "ptx/counts.hpp"
#include "support/laps.hpp"

namespace admit::test {
namespace {

using interpreter_lap = on_cuda;

TEST_F(interpreter_lap, a_batch_is_one_launch_without_a_wait) {
  for (const auto& [rows, columns] : {std::pair(32, 32), {160, 160}, {160, 24}}) {
    const detail::buffer<float> costs(where(), rng(1).values<float>(2 * rows * columns, 0, 1));
    const detail::buffer<i32> assignments(where(), 2 * rows);
    ptx::take_counts();
    solve_batch_async(on(), local_view(costs, 2, rows, columns),
                      {.assignments = local_view(assignments, 2, rows)});
    const ptx::counts counts = ptx::take_counts();
    EXPECT_EQ(counts.of().launches, 1);
    EXPECT_EQ(counts.host_waits + counts.bytes_to_host + counts.bytes_to_device, 0);
    EXPECT_GE(counts.of().sector_efficiency(), 0.85);
  }
}

TEST_F(interpreter_lap, float_batches_meet_their_counts) {
  for (const auto& [n, count, instructions, fp64] :
       {std::array<i64, 4>{32, 32, 12'000, 800}, {300, 2, 2'500'000, 30'000}}) {
    const std::vector<float> costs = rng(1).values<float>(count * n * n, 0, 1);
    ptx::take_counts();
    const auto results = solve_batch(on(), host_view(costs.data(), count, n, n));
    const ptx::kernel_counts counts = ptx::take_counts().of();
    expect_proved(host_view(costs.data(), n, n), results[0]);
    EXPECT_LE(counts.warp_instructions / count, instructions);
    EXPECT_LE(counts.fp64_instructions / count, fp64);
  }
}

TEST_F(interpreter_lap, no_family_makes_many_trips) {
  constexpr i64 n = 1024;
  for (const std::string_view family : linear_families) {
    const std::vector<float> host = family_costs(family, n);
    const detail::buffer<float> costs(where(), host);
    ptx::take_counts();
    expect_proved(host_view(host.data(), n, n), solve(on(), local_view(costs, n, n)));
    const ptx::counts counts = ptx::take_counts();
    EXPECT_LE(counts.host_waits, 100) << family;
    EXPECT_LE(counts.allocations, 50) << family;
  }
}

TEST_F(interpreter_lap, an_easy_large_matrix_does_not_cross_the_bus) {
  constexpr i64 n = 1024;
  const auto host = rng(1).values<double>(n * n, 0, 1);
  const detail::buffer<double> costs(where(), host);
  ptx::take_counts();
  expect_proved(host_view(host.data(), n, n), solve(on(), local_view(costs, n, n)));
  const ptx::counts counts = ptx::take_counts();
  EXPECT_LT(counts.bytes_to_host + counts.bytes_to_device, 700 * n);
  EXPECT_GE(counts.of("select").sector_efficiency(), 0.9);
}

TEST_F(interpreter_lap, covering_sends_only_masks) {
  constexpr i64 n = 64;
  const detail::buffer<i64> costs(where(), rng(1).values<i64>(n * n, 0, 999));
  ptx::take_counts();
  solve_batch_async(on(), local_view(costs, 1, n, n), {}, {.engine = engine::covering});
  const ptx::counts counts = ptx::take_counts();
  EXPECT_EQ(counts.bytes_to_host, (counts.host_waits - 1) * (4 + n * n / 8));
}

}  // namespace
}  // namespace admit::test
