#include "support/backends.hpp"
#include "support/rng.hpp"

namespace admit::test {
namespace {

TEST(verify_result, takes_every_kind_of_result_and_notices_a_change) {
  const context on = context::cpu();
  const auto expect_checked = [](auto result, auto check) {
    const verdict proof = check(result);
    EXPECT_TRUE(proof.valid) << proof.reason;
    EXPECT_EQ(proof.objective.size(), 1);
    std::swap(result.assignment[0], result.assignment[2]);
    EXPECT_FALSE(check(result).valid);
  };
  const auto costs = rng(1).values<i64>(25, 0, 999);
  const auto matrix = host_view(costs.data(), 5, 5);
  expect_checked(solve(on, matrix),
                 [&](const auto& result) { return verify_result(matrix, result); });
  expect_checked(solve(on, objective_kind::bottleneck, matrix), [&](const auto& result) {
    return verify_result(objective_kind::bottleneck, matrix, result);
  });
  const auto qap = generate_qap(qap_family::uniform, 7, 1).restricted({{0, 1}}, {{2, 3}});
  const auto of_qap = [&](const auto& result) { return verify_result(qap, result); };
  expect_checked(lower_bound(on, qap), of_qap);
  expect_checked(solve(on, qap), of_qap);
  const std::vector cubes{
      generate_multi_index(index_form::axial, multi_index_family::uniform, 5, 1)};
  expect_checked(solve(on, cubes[0]),
                 [&](const auto& result) { return verify_result(cubes[0], result); });
  expect_checked(solve(on, objective_kind::bottleneck, cubes),
                 [&](const auto& result) { return verify_result(cubes, result); });
}

TEST(restricted, forbids_a_cell_in_either_sense) {
  const auto cube = generate_multi_index(index_form::axial, multi_index_family::uniform_wide, 4, 1);
  for (const sense goal : {sense::minimize, sense::maximize}) {
    const auto best = solve(context::cpu(), cube, {goal});
    const auto without = cube.restricted({}, {{0, best.assignment[0], best.assignment[1]}});
    EXPECT_FALSE(without.objective(best.assignment));
    EXPECT_TRUE(is_better(best.bound, solve(context::cpu(), without, {goal}).bound, goal));
  }
}

}  // namespace
}  // namespace admit::test
