/// The kernel for costs of 32 bits, at each of its widths and where it has to give up.
#include <cmath>

#include "support/laps.hpp"

namespace admit::test {
namespace {

using cuda_narrow_costs = on_cuda;

template <class T>
void expect_as_the_reference(const context& on, const lap_case<T>& given) {
  const auto found = solve(on, given.matrix(), {given.rules, engine::fused});
  const auto expected = solve(context::reference(), given.matrix(), {given.rules});
  ASSERT_EQ(found.status, expected.status);
  EXPECT_NEAR(found.objective, expected.objective, 1e-14 * std::abs(expected.objective));
  expect_proved(given.matrix(), found, given.rules);
}

TEST_F(cuda_narrow_costs, agree_with_the_reference_at_each_width) {
  rng random(1);
  for (const i64 columns : {1, 31, 32, 33, 65, 129, 321, 513, 1024, 1025}) {
    for (int turn = 0; turn < 4; ++turn) {
      const i64 rows = columns < 200 && turn < 2 ? columns : random.between(1, 20);
      expect_as_the_reference(
          on(), random_lap<float>(random, turn < 3 ? rows : columns, turn < 3 ? columns : rows));
      expect_as_the_reference(on(), random_lap<i32>(random, rows, columns));
    }
  }
}

TEST_F(cuda_narrow_costs, agree_with_the_reference_at_any_scale) {
  for (int seed = 0; seed < seeds(200, 200); ++seed) {
    rng random(seed);
    lap_case<float> reals{
        6, random.between(6, 7), {}, {random.chance(0.5) ? sense::maximize : sense::minimize}};
    const int top = random.between(-149, 127);
    const int spread = random.between(0, 40);
    for (const float cost : random.values<float>(6 * reals.columns, seed % 2 == 0 ? -1 : 0, 1))
      reals.costs.push_back(random.chance(0.1) ? 0
                                               : std::ldexp(cost, top - random.between(0, spread)));
    if (seed % 3 == 0)
      reals.rules.unmatched_cost = seed % 2 == 0 ? reals.costs[0] : reals.costs[0] * 0.3;
    if (seed % 5 == 0) reals.rules.forbidden_cost = reals.costs[1];
    SCOPED_TRACE(seed);
    expect_as_the_reference(on(), reals);
    lap_case<i32> integers{
        6, 6, random.values<i32>(36, -infinity<i32> - 1, infinity<i32>), {reals.rules.sense}};
    if (seed % 3 == 0)
      integers.rules.unmatched_cost = random.between<i64>(-9, 9) << random.between(0, 40);
    expect_as_the_reference(on(), integers);
  }
}

TEST_F(cuda_narrow_costs, a_queued_batch_keeps_the_small_costs_beside_a_big_m_that_it_needs) {
  for (int seed = 0; seed < 20; ++seed) {
    rng random(seed);
    std::vector<float> host = random.values<float>(64, 0, 1);
    for (int at = 0; at < 64; ++at) host[at] = at / 8 < 3 && at % 8 > 0 ? 1e18F : host[at];
    const detail::buffer<float> costs(where(), host);
    const detail::buffer<i64> found(where(), 8);
    solve_batch_async(on(), local_view(costs, 1, 8, 8),
                      {.wide_assignments = local_view(found, 1, 8)});
    const auto small_part = [&](const auto& assignment) {
      double sum = 0;
      for (int i = 0; i < 8; ++i) sum += std::min(host[8 * i + assignment[i]], 100.0F);
      return sum;
    };
    EXPECT_EQ(small_part(found.to_host()),
              small_part(solve(context::reference(), host_view(host.data(), 8, 8)).assignment));
  }
}

}  // namespace
}  // namespace admit::test
