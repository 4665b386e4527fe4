/// Theorem 1: c(F) = z(T) + c̄(F) for every feasible F.
#include "support/cubes.hpp"

namespace admit::test {
namespace {

using theorem = on_each_backend;
ADMIT_TEST_ON_ALL(theorem);

partition_step<i64> random_partition_step(const cube_shape& shape, rng& random) {
  const i64 n = shape.extents[0];
  partition_step<i64> step{.amount = random.between(-9, 9)};
  for (std::size_t part = 0; part < shape.extents.size(); ++part) {
    auto& listed = step.classes.emplace_back();
    for (i64 one = 0; one < (shape.form == index_form::planar ? n * n : n); ++one) {
      if (random.chance(0.7)) listed.push_back(one);
    }
  }
  return step;
}

TEST_P(theorem, moves_every_solution_by_the_index) {
  rng random(1);
  for (const cube_shape& shape :
       {axial({4, 4, 4}), axial({3, 3, 3, 3}), axial({3, 3, 3, 3, 3}), planar(3), planar(4)}) {
    for (int turn = 0; turn < effort(10, 2); ++turn) {
      const auto before = random.values<i64>(shape.cells(), -50, 50);
      const detail::buffer<i64> costs(where(), before);
      const tensor_view<i64> view{costs.data(), shape.extents, local_view(costs, 1, 1).space};
      i64 index = 0;
      for (int steps = 0; steps <= turn % 3; ++steps)
        index += transform(on(), shape.form, view, random_partition_step(shape, random));
      const auto after = costs.to_host();
      shape.for_each_solution([&](const std::vector<i64>& cells) {
        i64 change = 0;
        for (const i64 cell : cells) change += before[cell] - after[cell];
        ASSERT_EQ(change, index);
      });
    }
  }
}

TEST_P(theorem, has_the_four_cases_and_the_index_of_the_paper) {
  std::vector<double> costs(8, 10);
  costs[3] = infinity<double>;
  const tensor_view<double> view{costs.data(), {2, 2, 2}};
  EXPECT_EQ(transform(on(), index_form::axial, view, partition_step<double>{{{0}, {0}, {0}}, 0.5}),
            -0.5);
  EXPECT_THAT(costs, testing::ElementsAre(9.5, 10, 10, infinity<double>, 10, 10.5, 10.5, 11));
}

TEST_P(theorem, refuses_a_bad_step_and_changes_nothing) {
  std::vector<i64> costs{1, 2, 3, 4, 5, 6, 7, infinity<i64> - 5};
  const auto before = costs;
  const auto apply = [&](const partition_step<i64>& step) {
    return [&, step] {
      transform(on(), index_form::axial, tensor_view<i64>{costs.data(), {2, 2, 2}}, step);
    };
  };
  EXPECT_THROW(apply({{{0}, {0}}, 1})(), input_error);
  EXPECT_THROW(apply({{{0}, {2}, {0}}, 1})(), input_error);
  EXPECT_THAT(apply({{{0}, {0}, {0}}, 9}), fails_with("overflow"));
  EXPECT_EQ(costs, before);
}

}  // namespace
}  // namespace admit::test
