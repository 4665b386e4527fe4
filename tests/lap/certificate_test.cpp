/// The checker accepts no false claim.
#include <sstream>

#include "support/files.hpp"
#include "support/laps.hpp"

namespace admit::test {
namespace {

/// Changes a true result at random. Whatever the checker then accepts must still be true.
template <class T>
int count_rejections(int seed) {
  rng random(seed);
  const auto given = random_lap<T>(random, 1 + seed % 5, 1 + seed / 5 % 5);
  auto result = solve(context::reference(), given.matrix(), {given.rules});
  const auto any_of = [&](auto& list) -> auto& {
    return list[random.between<std::size_t>(0, list.size() - 1)];
  };
  if (random.chance(0.4)) any_of(result.row_duals) += random.between(-2, 2);
  if (random.chance(0.4)) any_of(result.column_duals) += random.between(-2, 2);
  if (random.chance(0.2)) result.crowded_rows.push_back(random.between(-1, 5));
  if (random.chance(0.1)) result.status = status::infeasible;
  if (random.chance(0.4)) any_of(result.assignment) = random.between(-2, 5);
  const verification proof = verify(given.matrix(), result, given.rules);
  if (!proof.valid) return 1;
  const auto optimum = given.optimum();
  EXPECT_EQ(proof.status == status::infeasible, !optimum) << seed;
  if (!optimum) return 0;
  EXPECT_LE(given.sign() * proof.bound.as_double(), given.sign() * *optimum) << seed;
  EXPECT_TRUE(proof.status != status::optimal || proof.objective == *optimum) << seed;
  return 0;
}

TEST(lap_checker, accepts_only_what_is_true) {
  int rejections = 0;
  for (int seed = 0; seed < 10'000; ++seed)
    rejections += count_rejections<i64>(seed) + count_rejections<double>(seed);
  EXPECT_GT(rejections, 5000);
}

TEST(lap_checker, rounding_in_the_duals_cannot_raise_the_bound) {
  const std::vector<double> costs{1, 2, 2, 1};
  const lap_result<double> claim{status::optimal, 4, {1, 0}, {1e17, 1e17}, {-1e17, -1e17 + 16}};
  const verification proof = verify(host_view(costs.data(), 2, 2), claim);
  EXPECT_NE(proof.status, status::optimal);
  EXPECT_LE(proof.bound, 2);
}

TEST(lap_checker, a_real_bound_is_rounded_to_the_safe_side) {
  const std::vector<double> costs{1, 9, 9, -0x1p-60};
  const auto matrix = host_view(costs.data(), 2, 2);
  EXPECT_EQ(verify(matrix, solve(context::reference(), matrix)).bound, 1 - 0x1p-53);
}

TEST(lap_certificates, survive_a_file) {
  for (int seed = 0; seed < 20; ++seed) {
    rng random(seed);
    const auto given = random_lap<double>(random, 4, 3);
    const auto result = solve(context::reference(), given.matrix(), {given.rules});
    std::stringstream file;
    write_certificate(file, lap_certificate{given.rules, std::vector{result, result}});
    const lap_certificate stored = read_lap_certificate(file, "proof");
    EXPECT_EQ(std::get<1>(stored.results).at(1).objective, result.objective);
    expect_proved(given.matrix(), std::get<1>(stored.results).at(1), stored.rules);
  }
}

TEST(lap_certificates, version_1_with_capacities_still_opens) {
  const lap_certificate stored = read_lap_certificate(sample("chores.capacities.v1.cert"));
  const lap_file file = read_lap(sample("chores.csv"));
  const verification proof = verify(std::get<dense_costs<double>>(file.costs).matrix(),
                                    std::get<1>(stored.results).at(0), stored.rules);
  EXPECT_EQ(proof.status, status::optimal);
  EXPECT_EQ(proof.objective, 6.5 + 5 * 0.5);
}

TEST(lap_certificates, version_1_still_opens) {
  const lap_certificate stored = read_lap_certificate(sample("chores.v1.cert"));
  const lap_file file = read_lap(sample("chores.csv"));
  const verification proof = verify(std::get<dense_costs<double>>(file.costs).matrix(),
                                    std::get<1>(stored.results).at(0), stored.rules);
  EXPECT_EQ(proof.status, status::optimal);
  EXPECT_EQ(proof.objective, 10.5);
}

}  // namespace
}  // namespace admit::test
