/// Every engine and rule, against brute force, the checker and the reference.
#include <cmath>

#include "support/laps.hpp"

namespace admit::test {
namespace {

constexpr std::array engines{engine::automatic, engine::covering};

class lap : public on_each_backend {
 protected:
  template <class T>
  void expect_optimum(const lap_case<T>& given, const std::optional<double>& optimum,
                      bool by_covers = true) {
    const auto expect = [&](const auto& costs, engine choice) {
      const auto result = solve(on(), costs, {given.rules, choice});
      EXPECT_EQ(result.status, optimum ? status::optimal : status::infeasible);
      EXPECT_EQ(result.objective, optimum.value_or(0));
      expect_proved(costs, result, given.rules);
    };
    expect(given.matrix(), engine::automatic);
    if (by_covers) expect(given.matrix(), engine::covering);
    expect(given.sparse().matrix(), engine::automatic);
  }
};
ADMIT_TEST_ON_ALL(lap);

TEST_P(lap, agrees_with_brute_force) {
  const auto check = [&]<class T>(T, int seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    const auto given = random_lap<T>(random, seed % 8, seed / 8 % 8);
    expect_optimum(given, given.optimum());
  };
  for (int seed = 0; seed < seeds(1280, 128) && !HasFailure(); ++seed) {
    check(i32{}, seed);
    check(i64{}, seed + 6400);
    check(float{}, seed + 12800);
    check(double{}, seed + 19200);
  }
}

TEST_P(lap, larger_problems_agree_with_the_reference) {
  const auto check = [&]<class T>(T, int seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    const int most = seed % 4 == 0 ? 500 : 140;
    const i64 rows = random.between(most / 2, most);
    const auto given =
        random_lap<T>(random, rows, random.chance(0.5) ? rows : random.between(most / 2, most));
    const auto theirs = solve(context::reference(), given.matrix(), {given.rules});
    expect_optimum(
        given,
        theirs.status == status::optimal ? std::optional<double>(theirs.objective) : std::nullopt,
        most < 200 && !on_device());
  };
  for (int seed = 0; seed < seeds(24, 5); ++seed) {
    check(i32{}, seed);
    check(double{}, seed + 100);
  }
}

/// These defeat the first candidates, so they go through the auction.
TEST_P(lap, structured_costs_are_proved) {
  for (int seed = 0; seed < seeds(18, 3); ++seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    const i64 rows = effort(370, 260);
    const i64 columns = rows + std::array{0, 3, -40}.at(seed / 3 % 3);
    const auto x = random.values(2 * rows, 0.0, 1.0);
    const auto y = random.values(2 * columns, 0.0, 1.0);
    lap_case<double> given{rows, columns};
    for (i64 at = 0; at < rows * columns; ++at) {
      const i64 i = at / columns;
      const i64 j = at % columns;
      const double distance = std::hypot(x[2 * i] - y[2 * j] + 5, x[2 * i + 1] - y[2 * j + 1]);
      given.costs.push_back(
          std::array{static_cast<double>(i * j), distance * distance, -x[i] * y[j]}.at(seed % 3));
      if (seed >= 9 && random.chance(0.5)) given.costs.back() = infinity<double>;
    }
    expect_proved(given.matrix(), solve(on(), given.matrix()));
    if (seed % 3 != 0 || seed >= 9) continue;
    const std::vector<i64> whole(given.costs.begin(), given.costs.end());
    expect_proved(host_view(whole.data(), rows, columns),
                  solve(on(), host_view(whole.data(), rows, columns)));
  }
}

TEST_P(lap, strided_views_are_solved_in_place) {
  for (const i64 n : {9, effort(400, 260)}) {
    const auto all = rng(n).values<float>(4 * n * n, 0, 1);
    const view<const float, 2> odd{&all[4 * n * n - 1], {n, n - 1}, {-2, -4 * n}};
    expect_proved(odd, solve(on(), odd));
  }
}

TEST_P(lap, the_covering_steps_transform_the_costs_into_a_proof) {
  auto costs = rng(3).values<i64>(81, 0, 99);
  const auto matrix = host_view(costs.data(), 9, 9);
  composition<i64> steps;
  i64 total = 0;
  const auto note = [&](const covering_step& step) {
    steps.push_back({step.rows, step.columns, step.amount.as_integer()});
    EXPECT_EQ(step.index, index_of(steps.back(), 9));
    total += step.index.as_integer();
  };
  const auto result = solve(on(), matrix, {.engine = engine::covering, .on_step = note});
  EXPECT_EQ(total, result.objective);
  transform(on(), matrix, steps);
  EXPECT_TRUE(proves_optimal(on(), matrix, result.assignment));
}

TEST_P(lap, mixed_batches_give_each_problem_its_own_answer) {
  rng random(5);
  std::vector<lap_case<double>> cases;
  std::vector<view<const double, 2>> matrices;
  for (int at = 0; at < 40; ++at) {
    cases.push_back({at % 7, at % 5, random.values<double>(at % 7 * (at % 5), 0, 1)});
    for (double& cost : cases.back().costs)
      cost = cost < 0.4 ? infinity<double> : std::round(cost * 64);
    matrices.push_back(cases.back().matrix());
  }
  cases[8].costs[1] = NAN;
  for (const engine choice : engines) {
    const auto results = solve_batch(on(), matrices, {.engine = choice});
    for (int at = 0; at < 40; ++at) {
      EXPECT_EQ(results[at].status == status::invalid, at == 8);
      if (at == 8) continue;
      EXPECT_EQ(results[at].objective, cases[at].optimum().value_or(0));
      expect_proved(matrices[at], results[at]);
    }
  }
}

TEST_P(lap, a_padded_batch_in_local_memory_reads_only_its_sizes) {
  std::vector<float> padded(3 * 4 * 4, NAN);
  const auto all = host_view(padded.data(), 3, 4, 4);
  std::tie(all(0, 0, 0), all(0, 0, 1), all(1, 0, 0), all(1, 1, 0), all(1, 2, 0)) =
      std::tuple(5, 2, 3, 4, 1);
  const detail::buffer<float> costs(where(), padded);
  const detail::buffer<i32> sizes(where(), std::vector{1, 2, 3, 1, 5, 1});
  const detail::buffer<status> statuses(where(), 3);
  const detail::buffer<i32> assignments(where(), 12);
  solve_batch_async(
      on(), local_view(costs, 3, 4, 4),
      {.statuses = local_view(statuses, 3), .assignments = local_view(assignments, 3, 4)}, {},
      local_view(sizes, 3, 2));
  EXPECT_THAT(statuses.to_host(),
              testing::ElementsAre(status::optimal, status::optimal, status::invalid));
  EXPECT_THAT(assignments.to_host(),
              testing::ElementsAre(1, -1, -1, -1, -1, -1, 0, -1, -1, -1, -1, -1));
}

TEST_P(lap, misuse_is_refused) {
  const std::vector<i32> costs{1, 2, 3, 4};
  const auto with = [&](const lap_options& options) {
    return [&, options] { solve(on(), host_view(costs.data(), 2, 2), options); };
  };
  EXPECT_THAT(with({{.unmatched_cost = 0.5}}), fails_with("the costs are integers"));
  EXPECT_THAT(with({{.unmatched_cost = infinity<i64>}}), fails_with("overflow"));
  EXPECT_THAT(with({.on_step = [](const covering_step&) {}}), fails_with("covering"));
  const sparse_costs<i32> outside{1, 2, {0, 1}, {2}, {7}};
  EXPECT_THAT([&] { solve(on(), outside.matrix()); }, fails_with("row 0 names column 2"));
  const sparse_costs<i32> overlong{1, 2, {0, 2}, {1}, {7}};
  EXPECT_THAT([&] { solve(on(), overlong.matrix()); },
              fails_with("row 0 runs from entry 0 to 2 of 1"));
}

TEST(lap_threads, do_not_change_the_assignment) {
  const auto costs = rng(1).values<i32>(4 * 600 * 600, 0, 20);
  const auto assignments = [&](int threads) {
    std::vector<std::vector<i32>> all{
        solve(context::cpu(threads), host_view(costs.data(), 1200, 1200)).assignment};
    for (const i64 n : {30, 600}) {
      for (const auto& each :
           solve_batch(context::cpu(threads), host_view(costs.data(), 4 * 600 * 600 / n / n, n, n)))
        all.push_back(each.assignment);
    }
    return all;
  };
  EXPECT_EQ(assignments(1), assignments(2));
  EXPECT_EQ(assignments(1), assignments(7));
}

}  // namespace
}  // namespace admit::test
