#include <cmath>

#include "support/backends.hpp"
#include "support/files.hpp"
#include "support/qaps.hpp"

namespace admit::test {
namespace {

using qap_search = on_each_backend;
ADMIT_TEST_ON_ALL(qap_search);

void expect_optimal(const context& on, const small_qap& instance, std::optional<long double> best,
                    qap_solve_options options) {
  options.sense = instance.sense;
  const qap_solve_result result = solve(on, instance.problem, options);
  ASSERT_EQ(result.status, best ? status::optimal : status::infeasible);
  const verification proof = verify(instance.problem, result.certificate);
  ASSERT_TRUE(proof.valid) << proof.reason;
  EXPECT_EQ(proof.bound, result.root_bound);
  if (!best) return;
  const long double sign = instance.sense == sense::minimize ? 1 : -1;
  long double size = 0;
  for (const long double cost : instance.d)
    size = std::max(size, std::isinf(cost) ? 0 : std::abs(cost));
  const bool exact = instance.problem.is_integer();
  EXPECT_LE(sign * (*instance.value(result.assignment) - *best), exact ? 0 : 1e-8 * size);
  EXPECT_LE(sign * (result.bound.as_double() - *best),
            exact ? 1e-15 * std::abs(*best) : 1e-14 * size);
  EXPECT_TRUE(!exact || result.bound == result.objective);
}

/// A Koopmans-Beckmann problem of a few kinds of facilities on a ring, or on a grid.
small_qap symmetric_qap(int n, rng& random) {
  const auto kinds = random.values(n, 0, random.between(1, 3));
  const auto traffic = random.values<i64>(16, -2, 5);
  const bool rings = random.chance(0.3);
  const int width = random.between(1, 3);
  std::vector<i64> a;
  std::vector<i64> b;
  for (int at = 0; at < n * n; ++at) {
    const int p = at / n;
    const int q = at % n;
    a.push_back(rings ? traffic[(p - q + n) % n] : traffic[4 * kinds[p] + kinds[q]]);
    b.push_back(width == 1 ? std::min((p - q + n) % n, (q - p + n) % n)
                           : std::abs(p / width - q / width) + std::abs(p % width - q % width));
  }
  std::vector<i64> linear(n * n);
  if (random.chance(0.4)) linear[random.between(0, n * n - 1)] = random.between(-9, 9);
  small_qap instance{qap_problem::koopmans_beckmann(host_view<const i64>(a.data(), n, n),
                                                    host_view<const i64>(b.data(), n, n),
                                                    host_view<const i64>(linear.data(), n, n)),
                     sense::minimize,
                     {}};
  for (int ij = 0; ij < n * n; ++ij) {
    for (int kl = 0; kl < n * n; ++kl)
      instance.d.push_back(a[ij / n * n + kl / n] * b[ij % n * n + kl % n] +
                           (ij == kl ? linear[ij] : 0));
  }
  return instance;
}

/// Few rounds at the root leave the work to the tree.
TEST_P(qap_search, agrees_with_brute_force_with_and_without_the_heuristic) {
  const int count = seeds(on().backend() == backend::cpu ? 2000 : 150, 5);
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    const int n =
        on_device()
            ? 5 + seed % 2
            : (seed % 100 == 99 ? 9
                                : (seed % 10 == 9 ? 8 : std::max(seed % 8, random.between(0, 7))));
    const small_qap instance =
        seed % 4 == 3 && n > 1 ? symmetric_qap(n, random) : random_qap(n, seed);
    const auto best = instance.optimum();
    expect_optimal(on(), instance, best, {.rounds = random.between(0, 10), .iterations = 0});
    expect_optimal(on(), instance, best,
                   {.rounds = effort(30, 2), .iterations = effort(200, 40), .seed = 1});
    if (seed % 7 == 0)
      expect_optimal(on(), instance, best, {.method = qap_method::glb, .iterations = 0});
    if (seed % 9 == 0 && !on_device())
      expect_optimal(on(), instance, best, {.level = 2, .rounds = 1, .iterations = 0});
  }
}

TEST_P(qap_search, honours_fixed_and_forbidden_pairs_in_any_order) {
  for (int seed = 0; seed < seeds(40, 1); ++seed) {
    small_qap instance = random_qap(6, seed);
    instance.problem = instance.problem.restricted({{4, 1}, {0, 5}}, {{3, 3}, {1, 0}});
    for (int ij = 0; ij < 36; ++ij) {
      if ((ij / 6 == 4) != (ij % 6 == 1) || (ij / 6 == 0) != (ij % 6 == 5) || ij == 21 || ij == 6)
        instance.d[ij * 37] = infinity<long double>;
    }
    const auto best = instance.optimum();
    expect_optimal(on(), instance, best, {.rounds = 2, .iterations = 0});
    const auto found = solve(
        on(), instance.problem,
        {.sense = instance.sense, .rounds = 0, .iterations = effort(2000, 100), .branch = false});
    EXPECT_EQ(found.objective.has_value(), best.has_value()) << seed;
  }
}

TEST_P(qap_search, the_heuristic_repeats_and_finds_the_optimum) {
  const qap_problem problem = generate_qap(qap_family::uniform, effort(10, 6), 1);
  const qap_solve_options options{
      .rounds = 0, .iterations = effort(5000, 200), .branch = false, .seed = 7};
  const qap_solve_result result = solve(on(), problem, options);
  EXPECT_EQ(result.iterations, options.iterations);
  EXPECT_EQ(result.objective, solve(context::cpu(), problem, {.iterations = 0}).objective);
  EXPECT_EQ(
      solve(on().backend() == backend::cpu ? context::cpu(1) : on(), problem, options).assignment,
      result.assignment);
}

TEST_P(qap_search, level_2_is_certified_and_lies_between_level_1_and_the_optimum) {
  for (int seed = 0; seed < seeds(40, 2); ++seed) {
    SCOPED_TRACE(seed);
    const small_qap instance = random_qap(on_device() ? 6 : 3 + seed % 5, seed);
    const auto result = lower_bound(
        on(), instance.problem, {.sense = instance.sense, .rounds = effort(seed, 3), .level = 2});
    const verification proof = verify(instance.problem, result.certificate);
    ASSERT_TRUE(proof.valid) << proof.reason;
    EXPECT_EQ(proof.bound, result.bound);
    const auto best = instance.optimum();
    EXPECT_TRUE(!best ||
                (instance.sense == sense::minimize ? 1 : -1) * (result.bound.as_double() - *best) <=
                    1e-14 * std::abs(*best));
  }
  const qap_problem problem = generate_qap(qap_family::grid, 8, 1);
  const qap_bound_options options{.rounds = effort(12, 4), .level = 2};
  auto result = lower_bound(on(), problem, options);
  EXPECT_NEAR(result.bound.as_double(),
              lower_bound(context::reference(), problem, options).bound.as_double(),
              0.01 * result.bound.as_double());
  ASSERT_FALSE(result.certificate.pair_rows.empty());
  result.certificate.pair_columns[8 + 2] += i64{1} << 55;
  EXPECT_THAT(verify(problem, result.certificate).reason, testing::HasSubstr("triple"));
}

TEST(qap_proofs, published_optima_are_reached) {
  ADMIT_NEEDS_PUBLIC_DATA();
  for (const auto& row : public_table("qaplib.tsv")) {
    if (std::stoi(row.at("n")) > 14) continue;
    const auto result =
        solve(context::cpu(), read_qap(public_data("qaplib/" + row.at("name") + ".dat")),
              {.iterations = 0});
    EXPECT_EQ(result.bound.to_string(), row.at("best_known")) << row.at("name");
  }
  const auto root =
      lower_bound(context::cpu(), read_qap(public_data("qaplib/nug12.dat")), {.level = 2});
  EXPECT_EQ(root.bound, number(578));
  EXPECT_EQ(root.status, status::optimal);
}

TEST(qap_proofs, each_way_of_stopping_keeps_a_true_bound) {
  const qap_problem problem = generate_qap(qap_family::uniform, 13, 1);
  const qap_solve_result best = solve(context::cpu(), problem);
  const auto stopped = [&](const qap_solve_options& options, stop_reason reason) {
    const qap_solve_result result = solve(context::cpu(), problem, options);
    EXPECT_EQ(result.stopped, reason);
    EXPECT_LE(result.bound, best.bound);
    return result;
  };
  const auto near = stopped({.search = {.gap = 0.02}}, stop_reason::gap_reached);
  EXPECT_GE(near.bound.as_double(), 0.98 * near.objective->as_double());
  stopped({.iterations = 0,
           .control = {.on_progress = [](const progress& now) { return now.nodes == 0; }}},
          stop_reason::interrupted);
  stopped({.control = {.memory_limit = 1'200'000}}, stop_reason::memory_limit);
  EXPECT_EQ(
      stopped({.start = best.assignment, .control = {.time_limit = 0}}, stop_reason::time_limit)
          .objective,
      best.objective);
  EXPECT_THAT([&] { solve(context::cpu(), problem, {.start = {0, 0}}); },
              fails_with("permutation"));
}

TEST(qap_tree, reaches_strong_branching) {
  const run_control few{.on_progress = [](const progress& now) { return now.nodes < 3; }};
  const auto result = solve(context::cpu(1), generate_qap(qap_family::uniform, 20, 1),
                            {.iterations = 20'000, .control = few});
  EXPECT_GT(result.strong_branchings, 0);
}

TEST(qap_tree, chooses_rlt2_by_itself_where_it_can_close_a_large_gap) {
  if (ADMIT_SEED_DIVISOR > 1) GTEST_SKIP() << "RLT2 at this size is too slow under sanitizers";
  // After the root's rounds, a report follows each generation, stage of RLT1 and round of RLT2.
  std::pair<i64, int> repeats;
  const auto watch = [&](const progress& now) {
    repeats = {now.rounds, now.rounds == repeats.first ? repeats.second + 1 : 0};
    return repeats.second < 24;
  };
  const auto result = solve(context::cpu(1), generate_qap(qap_family::grid, 28, 1),
                            {.method = qap_method::smooth,
                             .iterations = 20'000,
                             .control = {.on_progress = watch},
                             .search = {.gap = 0.1}});
  EXPECT_GT(result.level_2_nodes, 0);
}

}  // namespace
}  // namespace admit::test
