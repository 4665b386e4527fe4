#include "support/laps.hpp"

namespace admit::test {
namespace {

/// Asks to stop at its `look`th call.
run_control stopping_at(int look) {
  return {.should_stop = [left = std::make_shared<int>(look)] { return --*left < 0; }};
}

class stopped_lap : public on_each_backend {};
ADMIT_TEST_ON_ALL(stopped_lap);

TEST_P(stopped_lap, keeps_a_true_bound_wherever_it_stops) {
  int stopped = 0;
  for (int seed = 0; seed < seeds(1500, 60); ++seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    const auto run = [&]<class T>(T) {
      const lap_case<T> job = random_lap<T>(random, random.between(1, 7), random.between(1, 7));
      const lap_options options{
          job.rules, static_cast<engine>(seed % 3), {}, stopping_at(random.between(0, 9))};
      const auto result = seed % 3 == 0 ? solve(on(), job.sparse().matrix(), options)
                                        : solve(on(), job.matrix(), options);
      if (result.stopped == stop_reason::finished)
        return expect_proved(job.matrix(), result, job.rules);
      EXPECT_EQ(result.stopped, stop_reason::interrupted);
      if (result.status == status::unknown) return;
      ++stopped;
      const verification proof = verify(job.matrix(), result, job.rules);
      ASSERT_TRUE(proof.valid) << proof.reason;
      EXPECT_EQ(proof.objective.has_value(), result.status == status::feasible);
      EXPECT_LE(job.sign() * proof.bound.as_double(),
                job.sign() * job.optimum().value_or(job.sign() * inf));
    };
    seed % 2 == 0 ? run(i64{}) : run(0.0);
  }
  EXPECT_GT(stopped, 0);
}

TEST(lap_limits, a_stopped_engine_keeps_its_work) {
  const int n = 400;
  const auto costs = rng(1).values<i64>(i64{n} * n, 0, 9999);
  const auto matrix = host_view(costs.data(), n, n);
  for (const engine choice : {engine::automatic, engine::covering}) {
    const auto bound_at = [&](int look) {
      const auto result =
          solve(context::cpu(1), matrix, {.engine = choice, .control = stopping_at(look)});
      EXPECT_EQ(result.status, status::feasible);
      return verify(matrix, result).bound;
    };
    EXPECT_GT(bound_at(120), bound_at(0));
  }
}

TEST(lap_limits, a_stopped_batch_keeps_the_finished_problems) {
  const auto costs = rng(1).values<i64>(200'000, 0, 9999);
  const auto batch = host_view(costs.data(), 2000, 10, 10);
  const auto whole = solve_batch(context::cpu(1), batch);
  const auto part = solve_batch(context::cpu(1), batch, {.control = stopping_at(2)});
  EXPECT_EQ(part.front().assignment, whole.front().assignment);
  EXPECT_EQ(part.back().status, status::unknown);
  EXPECT_EQ(part.back().stopped, stop_reason::interrupted);
  EXPECT_EQ(solve_batch(context::cpu(1), objective_kind::bottleneck, batch, {.control = {0.0}})
                .back()
                .stopped,
            stop_reason::time_limit);
}

TEST(lap_limits, other_objectives_stop_with_an_assignment) {
  const auto costs = rng(2).values<double>(3200, 0, 1);
  const auto expect_feasible = [](objective_kind objective, const auto& matrix, engine choice) {
    const auto result =
        solve(context::cpu(1), objective, matrix, {.engine = choice, .control = stopping_at(3)});
    EXPECT_EQ(result.stopped, stop_reason::interrupted);
    EXPECT_EQ(verify(objective, matrix, result).status, status::feasible);
  };
  for (const engine choice : {engine::automatic, engine::covering}) {
    expect_feasible(objective_kind::bottleneck, host_view(costs.data(), 40, 40), choice);
    expect_feasible(objective_kind::lexicographic_bottleneck, host_view(costs.data(), 20, 20),
                    choice);
    expect_feasible(objective_kind::lexicographic, host_view(costs.data(), 40, 40, 2), choice);
  }
  const auto product = [](int i, int j) { return i * j; };
  EXPECT_EQ(solve(sum_monoid<int>(), 9, 9, product, stopping_at(3)).status, status::unknown);
}

TEST(lap_limits, a_job_past_the_memory_limit_is_refused) {
  const auto costs = rng(3).values<double>(90'000, 0, 1);
  const auto matrix = host_view(costs.data(), 300, 300);
  const run_control limit{.memory_limit = 500'000};
  const context on = context::cpu();
  EXPECT_EQ(solve(on, matrix, {.control = limit}).status, status::optimal);
  EXPECT_THROW(solve(on, matrix, {.engine = engine::covering, .control = limit}), memory_error);
  EXPECT_THAT(
      [&] {
        solve(on, objective_kind::lexicographic_bottleneck, matrix,
              {.control = {.memory_limit = 1'500'000}});
      },
      fails_with<memory_error>("with its proof"));
}

TEST(lap_rules, a_float_equal_to_the_forbidden_cost_is_forbidden) {
  for (const double filler : {0.7, 0.9, 1e12, 1e18}) {
    const auto stored = static_cast<float>(filler);
    const std::array costs{0.25F, stored, stored, stored};
    const lap_rules rules{.forbidden_cost = filler, .allow_partial = true};
    const auto result = solve(context::cpu(), host_view(costs.data(), 2, 2), {rules});
    EXPECT_THAT(result.assignment, testing::ElementsAre(0, -1));
    expect_proved(host_view(costs.data(), 2, 2), result, rules);
  }
}

}  // namespace
}  // namespace admit::test
