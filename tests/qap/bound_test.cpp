/// No bound is ever false: every method, against brute force.
#include <cmath>

#include "support/backends.hpp"
#include "support/qaps.hpp"

namespace admit::test {
namespace {

constexpr std::array methods{qap_method::glb, qap_method::hahn_grant, qap_method::smooth};

long double exact(const number& x) {
  return x.is_integer() ? static_cast<long double>(x.as_integer()) : x.as_double();
}

void expect_truthful(const small_qap& qap, const qap_bound_result& result) {
  const verification proof = verify(qap.problem, result.certificate);
  ASSERT_TRUE(proof.valid) << proof.reason;
  EXPECT_EQ(proof.bound, result.bound);
  EXPECT_EQ(proof.status, result.status);
  const auto optimum = qap.optimum();
  if (!optimum) {
    EXPECT_THAT(result.status, testing::AnyOf(status::infeasible, status::bounded));
    return;
  }
  ASSERT_NE(result.status, status::infeasible);
  const int sign = qap.sense == sense::minimize ? 1 : -1;
  EXPECT_LE(sign * exact(result.bound), sign * *optimum);
  if (!result.objective) return;
  const long double value = qap.value(result.assignment).value_or(NAN);
  EXPECT_LE(std::abs(exact(*result.objective) - value),
            qap.problem.is_integer() ? 0 : 1e-13 * std::abs(value));
  EXPECT_TRUE(result.status != status::optimal || value == *optimum);
}

class qap_bounds : public on_each_backend {
 protected:
  static qap_problem grid(int n) { return generate_qap(qap_family::grid, n, 1); }
};
ADMIT_TEST_ON_ALL(qap_bounds);

TEST_P(qap_bounds, never_pass_the_optimum_or_fall_below_gilmore_lawler) {
  for (int seed = 0; seed < seeds(600, 42); ++seed) {
    SCOPED_TRACE(seed);
    const small_qap qap = random_qap(seed % 7, seed);
    qap_bound_options options{.engine = static_cast<engine>(seed / 7 % 3), .sense = qap.sense};
    if (on_device() || seed % 2 == 0) options.rounds = seed % 9;
    number floor;
    for (const qap_method method : methods) {
      options.method = method;
      const qap_bound_result result = lower_bound(on(), qap.problem, options);
      expect_truthful(qap, result);
      if (method == qap_method::glb) floor = result.bound;
      EXPECT_TRUE(qap.sense == sense::minimize ? result.bound >= floor : result.bound <= floor);
    }
  }
}

TEST_P(qap_bounds, sizes_up_to_two_are_solved) {
  for (int n = 0; n <= 2; ++n) {
    const auto result = lower_bound(on(), generate_qap(qap_family::clustered, n, 3));
    EXPECT_EQ(result.status, status::optimal);
    EXPECT_EQ(result.objective, result.bound);
  }
}

TEST_P(qap_bounds, costs_at_the_limit_give_true_bounds) {
  constexpr i64 n = 5;
  constexpr i64 greatest = (i64{1} << 61) / ((n + 8) * (n + 8));
  for (int seed = 0; seed < seeds(10, 1); ++seed) {
    const auto d = rng(seed).values<i64>(n * n * n * n, -greatest, greatest);
    const small_qap qap{qap_problem::lawler(host_view(d.data(), n, n, n, n)),
                        sense::minimize,
                        {d.begin(), d.end()}};
    for (const qap_method method : methods) {
      expect_truthful(qap, lower_bound(on(), qap.problem, {.method = method, .rounds = 40}));
    }
  }
}

TEST_P(qap_bounds, a_forbidden_row_is_proved_infeasible) {
  const std::vector<double> ones(16, 1);
  std::vector<double> linear(16, 0.5);
  std::fill_n(linear.begin(), 4, infinity<double>);
  const auto square = [](const auto& m) { return host_view(m.data(), 4, 4); };
  const auto problem = qap_problem::koopmans_beckmann(square(ones), square(ones), square(linear));
  EXPECT_EQ(lower_bound(on(), problem).status, status::infeasible);
  EXPECT_THAT([&] { lower_bound(on(), problem, {.sense = sense::maximize}); },
              fails_with("linear(0, 0)"));
}

TEST_P(qap_bounds, each_way_of_stopping_keeps_a_certified_bound) {
  const qap_problem problem = grid(12);
  const number floor = lower_bound(on(), problem, {.method = qap_method::glb}).bound;
  const auto stopped = [&](qap_method method, const run_control& control) {
    const auto result = lower_bound(on(), problem, {.method = method, .control = control});
    EXPECT_EQ(verify(problem, result.certificate).bound, result.bound);
    EXPECT_TRUE(control.interrupt != nullptr || result.bound >= floor);
    return std::pair(result.stopped, result.rounds);
  };
  const std::atomic<bool> asked = true;
  const auto for_three_rounds = [](const progress& reached) { return reached.rounds < 3; };
  for (const qap_method method : {qap_method::smooth, qap_method::hahn_grant}) {
    EXPECT_THAT(stopped(method, {.time_limit = 0}), testing::Pair(stop_reason::time_limit, 0));
    EXPECT_THAT(stopped(method, {.interrupt = &asked}), testing::Pair(stop_reason::interrupted, 0));
    EXPECT_THAT(stopped(method, {.on_progress = for_three_rounds}),
                testing::Pair(stop_reason::interrupted, 3));
  }
}

TEST_P(qap_bounds, a_job_that_cannot_fit_is_refused) {
  qap_bound_options options{.method = qap_method::smooth, .control = {.memory_limit = 1'000'000}};
  EXPECT_THAT([&] { lower_bound(on(), grid(40), options); },
              fails_with<memory_error>("the limit is 1 MB"));
  options.method = qap_method::automatic;
  EXPECT_EQ(lower_bound(on(), grid(40), options).method, qap_method::spectral);
  options.control.memory_limit = 1000;
  EXPECT_THAT([&] { lower_bound(on(), grid(100), options); },
              fails_with<memory_error>("the limit is 1 kB"));
}

using qap_backends = qap_bounds;
ADMIT_TEST_ON_TUNED(qap_backends);

TEST_P(qap_backends, exact_methods_give_the_references_duals) {
  for (const engine choice : {engine::automatic, engine::covering, engine::fused}) {
    const qap_problem problem = generate_qap(qap_family::clustered, effort(14, 8), 2);
    const qap_bound_options options{
        .method = qap_method::hahn_grant, .engine = choice, .rounds = 3};
    const auto ours = lower_bound(on(), problem, options).certificate;
    const auto theirs = lower_bound(context::reference(), problem, options).certificate;
    EXPECT_EQ(ours.block_rows, theirs.block_rows);
    EXPECT_EQ(ours.block_columns, theirs.block_columns);
    EXPECT_EQ(ours.leader_rows, theirs.leader_rows);
  }
}

TEST(qap_threads, do_not_change_the_result) {
  const qap_problem problem = generate_qap(qap_family::uniform, 27, 5);
  const auto duals = [&](int threads) {
    return lower_bound(context::cpu(threads), problem, {.rounds = 30}).certificate.block_rows;
  };
  EXPECT_EQ(duals(1), duals(2));
  EXPECT_EQ(duals(1), duals(5));
}

}  // namespace
}  // namespace admit::test
