#include "support/objectives.hpp"

namespace admit::test {
namespace {

using algebraic_cubes = on_each_backend;
ADMIT_TEST_ON_ALL(algebraic_cubes);

std::vector<i64> cells_of(const cube_shape& shape, const std::vector<i32>& assignment) {
  const i64 width = shape.form == index_form::planar ? 1 : std::ssize(shape.extents) - 1;
  std::vector<i64> cells;
  for (i64 first = 0; first < std::ssize(assignment) / width; ++first) {
    i64 cell = first;
    for (i64 at = 0; at < width; ++at)
      cell = cell * shape.extents.end()[at - width] + assignment[first * width + at];
    if (assignment[first * width] >= 0) cells.push_back(cell);
  }
  return cells;
}

template <class T>
void expect_as_brute_force(const context& on, rng& random, const std::vector<T>& palette) {
  const objective_kind objective =
      random.chance(0.5) ? objective_kind::bottleneck : objective_kind::lexicographic;
  const cube_shape shape = small_shape(random);
  const i64 components = objective == objective_kind::lexicographic ? random.between(1, 4) : 1;
  const multi_index_options options{
      .sense = random.chance(0.3) ? sense::maximize : sense::minimize,
      .engine = random.chance(0.3) ? engine::covering : engine::automatic,
      .rounds = on.backend() == backend::cuda ? 4 : random.between(0, 60)};
  const auto costs =
      drawn_costs(random, palette, shape.cells() * components, options.sense, components);
  std::vector<multi_index_problem> parts;
  for (i64 component = 0; component < components; ++component) {
    std::vector<T> own;
    own.reserve(shape.cells());
    for (i64 cell = 0; cell < shape.cells(); ++cell)
      own.push_back(costs[cell * components + component]);
    parts.push_back(shape.with(own));
  }
  const auto best = best_cells(shape, costs, objective, options.sense);
  const algebraic_cube_result solved = solve(on, objective, parts, options);
  const algebraic_cube_result bounded = lower_bound(on, objective, parts, options);
  ASSERT_EQ(solved.status, best ? status::optimal : status::infeasible) << to_string(objective);
  EXPECT_TRUE(verify(parts, solved.certificate).valid);
  if (!best) return;
  EXPECT_TRUE(rank_of(cells_of(shape, solved.assignment), costs, components, objective,
                      options.sense) == best);
  EXPECT_EQ(verify(parts, bounded.certificate).bound, bounded.bound);
  EXPECT_TRUE(options.sense == sense::minimize ? bounded.bound <= solved.objective
                                               : bounded.bound >= solved.objective);
  EXPECT_TRUE(bounded.status != status::optimal || bounded.objective == solved.objective);
}

TEST_P(algebraic_cubes, agree_with_brute_force) {
  for (int seed = 0; seed < seeds(80, 2); ++seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    expect_as_brute_force<i64>(on(), random, {-1, 0, 1});
    expect_as_brute_force<i64>(on(), random, random.values<i64>(40, -100, 100));
    expect_as_brute_force<i64>(on(), random, {0, 1'000'000'000'000'000, 1'000'000'000'000'001});
    expect_as_brute_force<double>(on(), random, {0.1, 0.2, 0.3, -0.1, 1e-9, 1e6});
  }
}

TEST(algebraic_cube_proofs, a_raised_level_is_rejected) {
  const std::vector parts{generate_cube(index_form::axial, cube_family::uniform, 8, 1)};
  const algebraic_cube_result result = solve(context::cpu(), objective_kind::bottleneck, parts);
  algebraic_cube_certificate raised = result.certificate;
  raised.level = result.objective[0].as_integer() + 1;
  EXPECT_FALSE(verify(parts, raised).valid);
  EXPECT_THAT([&] { solve(context::cpu(), objective_kind::lexicographic_bottleneck, parts); },
              fails_with("sum, bottleneck and lex"));
}

}  // namespace
}  // namespace admit::test
