#include <cmath>

#include "support/cubes.hpp"
#include "support/files.hpp"

namespace admit::test {
namespace {

using cubes = on_each_backend;
ADMIT_TEST_ON_ALL(cubes);

void expect_certified(const multi_index_problem& problem, const multi_index_result& result) {
  const verification proof = verify(problem, result.certificate);
  ASSERT_TRUE(proof.valid) << proof.reason;
  EXPECT_EQ(proof.bound, result.root_bound);
  EXPECT_EQ(proof.objective, result.objective);
  if (result.objective) {
    EXPECT_EQ(problem.objective(result.assignment), result.objective);
  }
}

template <class T>
void expect_as_brute_force(const context& on, rng& random, T least, T greatest) {
  const cube_shape shape = small_shape(random);
  const multi_index_options options{
      .sense = random.chance(0.3) ? sense::maximize : sense::minimize,
      .engine = random.chance(0.3) ? engine::covering : engine::automatic,
      .rounds = random.chance(0.3) || on.backend() == backend::cuda
                    ? std::optional(random.between(0, 12))
                    : std::nullopt};
  const int sign = options.sense == sense::minimize ? 1 : -1;
  auto costs = random.values<T>(shape.cells(), least, greatest);
  const double forbidden = random.chance(0.4) ? random.between(0.0, 0.8) : 0;
  for (T& cost : costs) cost = random.chance(forbidden) ? sign * infinity<T> : cost;
  const auto best = shape.optimum(costs, options.sense);
  const multi_index_problem problem = shape.with(costs);

  const multi_index_result bounded = lower_bound(on, problem, options);
  const multi_index_result solved = solve(on, problem, options);
  expect_certified(problem, bounded);
  expect_certified(problem, solved);
  ASSERT_EQ(solved.status, best ? status::optimal : status::infeasible);
  if (!best) return;
  EXPECT_NE(bounded.status, status::infeasible);
  if constexpr (std::is_integral_v<T>) {
    EXPECT_EQ(solved.objective, number(*best));
    EXPECT_EQ(solved.bound, number(*best));
    EXPECT_LE(sign * bounded.bound.as_integer(), sign * *best);
  } else {
    const double size = std::max(-least, greatest);
    EXPECT_NEAR(solved.objective->as_double(), *best, 1e-9 * size);
    for (const number& bound : {bounded.bound, solved.bound})
      EXPECT_LE(sign * (bound.as_double() - *best), 1e-14 * size);
  }
}

TEST_P(cubes, agree_with_brute_force) {
  for (int seed = 0; seed < seeds(120, 4); ++seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    expect_as_brute_force<i64>(on(), random, 0, 3);
    expect_as_brute_force<i64>(on(), random, -100, 100);
    expect_as_brute_force<i64>(on(), random, 1'000'000'000'000'000, 1'000'000'000'000'050);
    const double size = std::pow(10.0, random.between(-200, 200));
    expect_as_brute_force<double>(on(), random, -0.1 * size, size);
  }
}

TEST_P(cubes, complete_a_latin_square_or_show_that_none_does) {
  const multi_index_problem problem = planar(4).with(std::vector<i64>(64, 0));
  const auto result = solve(on(), problem.with_fixed({{0, 0, 2}, {1, 1, 3}, {2, 3, 2}, {3, 0, 1}}));
  ASSERT_EQ(result.status, status::optimal);
  for (const auto& [place, symbol] : {std::pair(0, 2), {5, 3}, {11, 2}, {12, 1}})
    EXPECT_EQ(result.assignment[place], symbol);
  // The last place of the first row needs a 3, which its column already has.
  EXPECT_EQ(solve(on(), problem.with_fixed({{0, 0, 0}, {0, 1, 1}, {0, 2, 2}, {1, 3, 3}})).status,
            status::infeasible);
  EXPECT_EQ(solve(on(), problem.with_fixed({{0, 0, 0}, {0, 0, 1}})).status, status::infeasible);
}

TEST(cube_search, chooses_fixed_cells_in_either_sense_and_with_unequal_extents) {
  for (int seed = 0; seed < seeds(60); ++seed) {
    rng random(seed);
    const cube_shape shape = small_shape(random);
    const sense goal = seed % 2 == 0 ? sense::minimize : sense::maximize;
    auto costs = random.values<i64>(shape.cells(), 0, 50);
    const i64 fixed = random.between<i64>(0, shape.cells() - 1);
    const auto result = solve(
        context::cpu(), shape.with(costs).with_fixed({shape.indices_of(fixed)}), {.sense = goal});
    const i64 bonus = goal == sense::minimize ? -10'000 : 10'000;
    costs[fixed] += bonus;
    EXPECT_EQ(result.objective, number(*shape.optimum(costs, goal) - bonus)) << seed;
  }
}

TEST_P(cubes, may_be_empty) {
  for (const cube_shape& shape : {axial({0, 0, 0}), axial({3, 0, 2}), planar(0)}) {
    const auto result = solve(on(), shape.with(std::vector<i64>()));
    EXPECT_EQ(result.status, status::optimal);
    EXPECT_EQ(result.objective, number(0));
  }
}

TEST(cube_search, finds_the_published_optima) {
  ADMIT_NEEDS_PUBLIC_DATA();
  const auto table = public_table("axial.tsv");
  EXPECT_EQ(table.size(), 24);
  for (const auto& row : table) {
    SCOPED_TRACE(row.at("file"));
    const auto problem =
        read_multi_index(public_data("axial/" + row.at("file")), index_form::axial);
    const auto result = solve(context::cpu(), problem);
    EXPECT_EQ(result.status, status::optimal);
    EXPECT_EQ(result.objective->to_string(), row.at("optimum"));
    expect_certified(problem, result);
  }
}

TEST(cube_search, a_stop_keeps_a_true_bound) {
  const auto problem = generate_cube(index_form::planar, cube_family::uniform, 9, 1);
  const number best = solve(context::cpu(), problem).bound;
  for (const int calls : {0, 5, 50, 100'000}) {
    int left = calls;
    const auto watch = [&](const progress& now) {
      EXPECT_LE(now.bound, best);
      return left-- > 0 && now.nodes < 3;
    };
    const auto result = solve(context::cpu(), problem, {.control = {.on_progress = watch}});
    EXPECT_EQ(result.stopped, stop_reason::interrupted);
    EXPECT_EQ(result.status, status::feasible);
    EXPECT_LE(result.bound, best);
    expect_certified(problem, result);
  }
  EXPECT_EQ(solve(context::cpu(), problem, {.control = {.time_limit = 0}}).stopped,
            stop_reason::time_limit);
  EXPECT_THROW(solve(context::cpu(), problem, {.control = {.memory_limit = 1000}}), memory_error);
}

using cube_kernels = on_each_backend;
ADMIT_TEST_ON_TUNED(cube_kernels);

TEST_P(cube_kernels, covering_takes_the_steps_of_the_reference) {
  rng random(2);
  for (const cube_shape& shape :
       {axial({7, 7, 7}), axial({5, 9, 35}), axial({34, 4, 6}), axial({4, 5, 4, 6}), planar(6)}) {
    const auto problem = shape.with(random.values<i64>(shape.cells(), -500, 500));
    const multi_index_options options{.engine = engine::covering, .rounds = 10};
    const auto theirs = lower_bound(context::reference(), problem, options);
    const auto ours = lower_bound(on(), problem, options);
    EXPECT_EQ(ours.certificate.duals, theirs.certificate.duals);
    EXPECT_EQ(ours.rounds, theirs.rounds);
    EXPECT_EQ(ours.assignment, theirs.assignment);
  }
}

TEST_P(cube_kernels, smoothing_comes_as_far_as_the_reference) {
  rng random(3);
  for (const cube_shape& shape : {axial({9, 9, 9}), axial({4, 5, 4, 6}), planar(6)}) {
    const auto problem = shape.with(random.values<i64>(shape.cells(), 1000, 9999));
    const multi_index_options options{.rounds = 40};
    const double theirs = lower_bound(context::reference(), problem, options).bound.as_double();
    EXPECT_NEAR(lower_bound(on(), problem, options).bound.as_double(), theirs, 0.003 * theirs);
  }
}

}  // namespace
}  // namespace admit::test
