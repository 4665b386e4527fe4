#include <cmath>

#include "support/objectives.hpp"

namespace admit::test {
namespace {

using algebraic = on_each_backend;
ADMIT_TEST_ON_ALL(algebraic);

constexpr std::array objectives{objective_kind::bottleneck, objective_kind::lexicographic,
                                objective_kind::lexicographic_bottleneck};

/// Calls `work` with the costs in the rank that the objective takes.
template <class T, class Work>
auto in_rank(objective_kind objective, const T* costs, i64 rows, i64 columns, i64 components,
             Work work) {
  return objective == objective_kind::lexicographic
             ? work(host_view(costs, rows, columns, components))
             : work(host_view(costs, rows, columns));
}

template <class T>
void expect_as_brute_force(const context& on, rng& random, const std::vector<T>& palette,
                           int most) {
  const objective_kind objective = objectives.at(random.between(0, 2));
  const cube_shape shape = axial({random.between(1, most), random.between(1, most)});
  const i64 components = objective == objective_kind::lexicographic ? random.between(1, 4) : 1;
  const lap_options options{{random.chance(0.3) ? sense::maximize : sense::minimize},
                            random.chance(0.4) ? engine::covering : engine::automatic};
  const auto costs =
      drawn_costs(random, palette, shape.cells() * components, options.rules.sense, components);
  const auto best = best_cells(shape, costs, objective, options.rules.sense);
  SCOPED_TRACE(message(to_string(objective), " by engine ", static_cast<int>(options.engine)));
  in_rank(objective, costs.data(), shape.extents[0], shape.extents[1], components, [&](auto view) {
    const algebraic_result result = solve(on, objective, view, options);
    ASSERT_EQ(result.status, best ? status::optimal : status::infeasible);
    const algebraic_verification proof = verify(objective, view, result, options.rules);
    EXPECT_EQ(proof.status, result.status) << proof.reason;
    std::vector<i64> cells;
    for (i64 i = 0; i < shape.extents[0]; ++i) {
      if (result.assignment[i] >= 0) cells.push_back(i * shape.extents[1] + result.assignment[i]);
    }
    EXPECT_TRUE(!best ||
                rank_of(cells, costs, components, objective, options.rules.sense) == *best);
  });
}

TEST_P(algebraic, agrees_with_brute_force) {
  for (int seed = 0; seed < seeds(600, 12); ++seed) {
    SCOPED_TRACE(seed);
    rng random(seed);
    expect_as_brute_force<i64>(on(), random, {-2, -1, 0, 1}, 5);
    expect_as_brute_force<i64>(on(), random, random.values<i64>(12, -100, 100), 6);
    expect_as_brute_force<i64>(
        on(), random,
        {0, 1'000'000'000'000'000'000, 1'000'000'000'000'000'001, -999'999'999'999'999'999}, 5);
    expect_as_brute_force<double>(on(), random, {0.1, 0.2, 0.3, 0.4, -0.1, 1e-9, 1e6}, 5);
    expect_as_brute_force<float>(on(), random, {0.1F, -0.0F, 0, 2.5F}, 4);
  }
}

TEST_P(algebraic, is_exact_with_four_components_near_1e15) {
  rng random(1);
  const i64 n = effort(40, 8);
  const auto small = random.values<i64>(n * n * 4, 0, 2);
  std::vector<double> large;
  std::vector<i64> weighted(n * n);
  for (i64 at = 0; at < n * n * 4; ++at) {
    large.push_back(1e15 + static_cast<double>(small[at]));
    weighted[at / 4] = weighted[at / 4] * 1000 + small[at];
  }
  const auto result = solve(on(), objective_kind::lexicographic, host_view(large.data(), n, n, 4));
  i64 total = 0;
  for (i64 i = 0; i < n; ++i) total += weighted[i * n + result.assignment[i]];
  EXPECT_EQ(total, solve(context::reference(), host_view(weighted.data(), n, n)).objective);
}

TEST_P(algebraic, proves_larger_problems_of_any_shape) {
  rng random(2);
  const i64 n = effort(150, 40);
  for (const auto& [rows, columns] : {std::pair(n, n), {n / 2, n + 3}, {n + 3, n / 3}}) {
    for (int family = 0; family < 3; ++family) {
      std::vector<double> costs = random.values<double>(rows * columns * 2, 0, 1);
      for (i64 at = 0; at < std::ssize(costs); ++at) {
        const i64 product = at / columns % rows * (at % columns);
        if (family > 0)
          costs[at] = family == 1 ? std::floor(costs[at] * 20) / 10 : static_cast<double>(product);
      }
      for (const objective_kind objective : objectives) {
        in_rank(objective, costs.data(), rows, columns, 2, [&](auto view) {
          const algebraic_result result = solve(on(), objective, view);
          const algebraic_verification proof = verify(objective, view, result);
          EXPECT_EQ(proof.status, status::optimal)
              << to_string(objective) << family << proof.reason;
          EXPECT_EQ(result.objective, solve(context::reference(), objective, view).objective);
        });
      }
    }
  }
}

TEST_P(algebraic, a_batch_has_a_status_for_each_problem) {
  const double inf = infinity<double>;
  const std::vector<double> costs{4, 1, 2, 9, 1, std::nan(""), 1, 1, inf, inf, 1, 1, 3, 5, 5, 7};
  const detail::buffer<double> local(where(), costs);
  for (const objective_kind objective : objectives) {
    for (const engine choice : {engine::automatic, engine::covering}) {
      const auto results =
          objective == objective_kind::lexicographic
              ? solve_batch(on(), objective, local_view(local, 4, 2, 2, 1), {.engine = choice})
              : solve_batch(on(), objective, local_view(local, 4, 2, 2), {.engine = choice});
      ASSERT_EQ(results.size(), 4);
      EXPECT_EQ(results[0].assignment, std::vector({1, 0}));
      EXPECT_EQ(results[1].status, status::invalid);
      EXPECT_EQ(results[2].status, status::infeasible);
      EXPECT_EQ(results[3].objective[0],
                number(objective == objective_kind::lexicographic ? 10 : 5));
    }
  }
}

TEST_P(algebraic, says_what_it_supports) {
  const std::vector<double> costs{1, 2, std::nan(""), 4};
  const auto matrix = host_view(costs.data(), 2, 2);
  EXPECT_THAT([&] { solve(on(), objective_kind::bottleneck, matrix); },
              fails_with("entry (1, 0) is NaN"));
  EXPECT_THAT([&] { solve(on(), objective_kind::lexicographic, matrix); },
              fails_with("(rows, columns, components)"));
  EXPECT_THAT([&] { solve(on(), objective_kind::bottleneck, matrix, {{.allow_partial = true}}); },
              fails_with("supports"));
  EXPECT_EQ(solve(on(), objective_kind::bottleneck, host_view(costs.data(), 3, 0)).status,
            status::optimal);
}

TEST(algebraic_proofs, no_proof_passes_a_worse_assignment) {
  for (int seed = 0; seed < 300; ++seed) {
    rng random(seed);
    const objective_kind objective = objectives.at(seed % 3);
    const auto costs = drawn_costs<double>(random, {0.1, 0.2, 0.3, 7}, 24, sense::minimize, 2);
    auto others = costs;
    others[random.between(0, 11)] -= random.chance(0.5) ? 1e-16 : 0.15;
    const auto solved = [&](auto view) { return solve(context::cpu(), objective, view); };
    const algebraic_result old = in_rank(objective, costs.data(), 3, 4, 2, solved);
    if (!in_rank(objective, others.data(), 3, 4, 2,
                 [&](auto view) { return verify(objective, view, old).valid; }))
      continue;
    EXPECT_EQ(in_rank(objective, others.data(), 3, 4, 2, solved).objective, old.objective) << seed;
  }
}

}  // namespace
}  // namespace admit::test
