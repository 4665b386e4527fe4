/// Unmatched indices, and problems that are too large to solve.
#include "support/cubes.hpp"

namespace admit::test {
namespace {

/// The best value of the rows from `i` on, each of which takes a free pair or none.
double best_with_price(const cube_shape& shape, const std::vector<double>& costs, double price,
                       int sign, i64 i, u32 taken) {
  const i64 second = shape.extents[1];
  const i64 third = shape.extents[2];
  if (i == shape.extents[0])
    return price * static_cast<double>(second + third - std::popcount(taken));
  double best = price + best_with_price(shape, costs, price, sign, i + 1, taken);
  for (i64 at = 0; at < second * third; ++at) {
    const u32 needed = 1U << at / third | 256U << at % third;
    if ((taken & needed) != 0) continue;
    const double value = costs[i * second * third + at] +
                         best_with_price(shape, costs, price, sign, i + 1, taken | needed);
    if (sign * value < sign * best) best = value;
  }
  return best;
}

TEST(unmatched_indices, agree_with_brute_force) {
  for (int seed = 0; seed < seeds(300); ++seed) {
    rng random(seed);
    const cube_shape shape = axial(random.values<i64>(3, 1, 4));
    const int sign = random.chance(0.3) ? -1 : 1;
    const sense goal = sign > 0 ? sense::minimize : sense::maximize;
    std::vector<double> costs(shape.cells());
    for (double& cost : costs) cost = random.chance(0.3) ? sign * inf : random.between(-10, 30);
    const double price = random.between(-8, 40) / (seed % 2 == 0 ? 1.0 : 4.0);
    const multi_index_problem problem = shape.with(costs).with_unmatched_cost(price, goal);
    const multi_index_result result = solve(context::cpu(1), problem, {.sense = goal});
    ASSERT_EQ(result.status, status::optimal) << seed;
    EXPECT_EQ(result.objective->as_double(), best_with_price(shape, costs, price, sign, 0, 0))
        << seed;
    EXPECT_EQ(problem.objective(result.assignment), result.objective);
    EXPECT_EQ(verify(problem, result.certificate).objective, result.objective);
  }
}

TEST(unmatched_indices, are_refused_where_they_do_not_apply) {
  const std::vector<double> costs(8, 1);
  EXPECT_THAT([&] { return planar(2).with(costs).with_unmatched_cost(1.0); }, fails_with("axial"));
  const multi_index_problem priced = axial({2, 2, 2}).with(costs).with_unmatched_cost(1.0);
  EXPECT_THAT([&] { solve(context::cpu(1), priced, {.sense = sense::maximize}); },
              fails_with("sense"));
}

/// The neighbourhoods have no limit to fill here, and the gap ends the search.
TEST(large_cubes, neighbourhoods_come_near_the_bound) {
  constexpr bool sanitized = ADMIT_SEED_DIVISOR > 1;  // Then it only has time to run the code.
  for (const auto& [shape, gap] :
       {std::pair(axial({60, 60, 64}), 0.6), std::pair(planar(16), 0.3)}) {
    rng random(1);
    const multi_index_problem problem = shape.with(random.values<i64>(shape.cells(), 0, 9999));
    const multi_index_result result =
        solve(context::cpu(2), problem,
              {.control = {.time_limit = sanitized ? std::optional(5.0) : std::nullopt},
               .search = {.gap = gap}});
    EXPECT_EQ(problem.objective(result.assignment), result.objective);
    EXPECT_TRUE(sanitized || (1 - gap) * result.objective->as_double() <= result.bound.as_double());
    EXPECT_EQ(verify(problem, result.certificate).bound, result.root_bound);
  }
}

}  // namespace
}  // namespace admit::test
