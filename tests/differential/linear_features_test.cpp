/// The k best, rules for single lines, ragged batches, points and warm starts, against enumeration
/// in exact rationals.
#include "differential/exact.hpp"

namespace admit::test {
namespace {

/// A small problem under any rules, with all its assignments.
template <class T>
struct enumerated_lap {
  using result = lap_result<wide_t<T>>;

  enumerated_lap(rng& random, sense goal, cost_drawer<T>& drawer)
      : rules{goal},
        rows(random.between(1, 4)),
        columns(random.chance(0.5) ? rows : random.between(1, 4)),
        costs(drawer.draw(rows * columns, random.chance(0.3) ? random.between(0.0, 0.5) : 0)) {
    if (std::is_integral_v<T>) rules.forbidden_cost = wide_t<T>{infinity<T>} * sign_of(goal);
  }

  [[nodiscard]] view<const T, 2> matrix() const { return host_view(costs.data(), rows, columns); }

  /// The values of all assignments, the best first.
  [[nodiscard]] std::vector<exact_value> all_values() const {
    std::vector<exact_value> values;
    std::vector<i32> assignment(rows, -1);
    for (i64 at = 0; at < rows;) {
      if (auto found = value(assignment)) values.push_back(std::move(*found));
      for (at = 0; at < rows && ++assignment[at] == columns; ++at) assignment[at] = -1;
    }
    std::ranges::sort(values, {}, &exact_value::parts);
    return values;
  }

  [[nodiscard]] std::optional<exact_value> value(const std::vector<i32>& assignment) const {
    const auto of_line = [](const auto& list, i64 at, auto usual) {
      return list.empty() ? usual : list[at];
    };
    const bool priced = rules.unmatched_cost || !rules.unmatched_row_costs.empty() ||
                        !rules.unmatched_column_costs.empty();
    exact_value sum = empty_value(objective_kind::sum, 1);
    const auto pay = [&](const std::vector<number>& prices, i64 at, i64 times) {
      const number price = of_line(prices, at, rules.unmatched_cost.value_or(0));
      sum.add(exactly(price) * times * sign_of(rules.sense), !std::is_integral_v<T>);
    };
    for (i64 i = 0; i < rows; ++i) {
      if (assignment[i] < 0) {
        pay(rules.unmatched_row_costs, i, 1);
      } else if (!add_cell(&costs[i * columns + assignment[i]], objective_kind::sum, 1, rules.sense,
                           sum)) {
        return std::nullopt;
      }
    }
    i64 places = 0;
    for (i64 j = 0; j < columns; ++j) {
      const i64 load = std::ranges::count(assignment, j);
      const i64 capacity = of_line(rules.capacities, j, i64{1});
      if (load > capacity || load < of_line(rules.minimums, j, i64{0})) return std::nullopt;
      pay(rules.unmatched_column_costs, j, capacity - load);
      places += capacity;
    }
    if (!priced && rows - std::ranges::count(assignment, -1) != std::min(rows, places))
      return std::nullopt;
    return sum;
  }

  void expect_optimal(const result& found) const {
    const std::vector<exact_value> values = all_values();
    ASSERT_EQ(found.status, values.empty() ? status::infeasible : status::optimal);
    const auto optimum = values.empty() ? std::nullopt : std::optional(values[0]);
    expect_true({found.status, {}, {found.objective}}, rules.sense, value(found.assignment),
                optimum);
    const verification proof = verify(matrix(), found, rules);
    ASSERT_TRUE(proof.valid) << proof.reason;
    EXPECT_TRUE(proof.status == found.status || found.solved_exactly);
    expect_true({proof.status, {proof.bound}, listed(proof.objective)}, rules.sense,
                value(found.assignment), optimum);
  }

  lap_rules rules;
  i64 rows;
  i64 columns;
  std::vector<T> costs;
};

/// Calls `trial(random, problem, drawer)` with costs of each type.
template <class Trial>
void for_each_lap(Trial trial) {
  for_each_seed(1500 / ADMIT_SEED_DIVISOR, [&](rng& random, sense goal) {
    const auto run = [&]<class T>(T) {
      const long double wide = std::is_integral_v<T> ? 0x1p50L : 0x1p1010L;
      cost_drawer<T> drawer(
          random, goal,
          static_cast<T>(std::min(wide, std::floor(std::numeric_limits<T>::max() / 2.0L))));
      enumerated_lap<T> problem(random, goal, drawer);
      trial(random, problem, drawer);
    };
    if (random.chance(0.15)) return run(i64{});
    random.chance(0.85) ? run(0.0) : run(0.0F);
  });
}

/// Prices come from the costs' family, or are big-M costs of their own.
template <class T>
std::vector<number> prices(rng& random, cost_drawer<T>& drawer, i64 count) {
  std::vector<number> drawn(count);
  for (number& price : drawn) {
    const double big = std::pow(10, random.between(6, 14)) * (random.chance(0.3) ? -1 : 1);
    price = random.chance(0.25) ? static_cast<wide_t<T>>(big) : wide_t<T>{drawer.draw()};
  }
  return drawn;
}

TEST(exact_linear_features, rules_for_single_lines) {
  for_each_lap([](rng& random, auto& problem, auto& drawer) {
    lap_rules& rules = problem.rules;
    const bool has_capacities = random.chance(0.6);
    for (i64 j = 0; j < problem.columns; ++j) {
      rules.capacities.push_back(has_capacities ? random.between(0, 3) : 1);
      rules.minimums.push_back(random.chance(0.15) ? random.between(0, int(rules.capacities[j]))
                                                   : 0);
    }
    if (random.chance(0.5)) rules.unmatched_row_costs = prices(random, drawer, problem.rows);
    if (random.chance(0.5)) rules.unmatched_column_costs = prices(random, drawer, problem.columns);
    problem.expect_optimal(solve(context::cpu(1), problem.matrix(), {rules}));
  });
}

TEST(exact_linear_features, the_k_best) {
  for_each_lap([](rng& random, auto& problem, auto& drawer) {
    if (random.chance(0.3)) problem.rules.unmatched_cost = prices(random, drawer, 1)[0];
    if (random.chance(0.15)) {  // So wide that columns are left out.
      std::tie(problem.rows, problem.columns) = std::pair(random.between(1, 2), 24);
      problem.costs = drawer.draw(problem.rows * problem.columns, 0.1);
    }
    const i64 count = random.between(1, random.chance(0.5) ? 4 : 30);
    const context on = context::cpu(1);
    auto found = solve_k_best(on, problem.matrix(), count, {problem.rules});
    const std::vector<exact_value> values = problem.all_values();
    ASSERT_EQ(std::ssize(found), std::min(count, std::ssize(values)));
    for (std::size_t rank = 0; rank < found.size(); ++rank)
      expect_true({status::optimal, {}, {found[rank].objective}}, problem.rules.sense,
                  problem.value(found[rank].assignment), values[rank]);
    if (found.empty()) return;
    const verification proof = verify_ranking(on, problem.matrix(), found, problem.rules);
    EXPECT_TRUE(proof.valid) << proof.reason;
    if (std::abs(found[0].objective - found.back().objective) <=
        1e-6 * std::abs(found.back().objective))
      return;
    found.erase(found.begin());
    // Where large costs cancel, the list may be neither refuted nor proved.
    EXPECT_NE(verify_ranking(on, problem.matrix(), found, problem.rules).status, status::optimal);
  });
}

TEST(exact_linear_features, ragged_batches) {
  for_each_lap([]<class T>(rng& random, enumerated_lap<T>& first, cost_drawer<T>& drawer) {
    enumerated_lap<T> second(random, first.rules.sense, drawer);
    if (random.chance(0.3)) first.rules.unmatched_cost = prices(random, drawer, 1)[0];
    second.rules = first.rules;
    const auto found =
        solve_batch(context::cpu(1), std::vector{first.matrix(), second.matrix()}, {first.rules});
    first.expect_optimal(found.at(0));
    second.expect_optimal(found.at(1));
  });
}

/// Under a memory limit even a small problem is computed on demand, and so uses its start.
TEST(exact_linear_features, costs_on_demand_from_warm_starts) {
  for_each_seed(1500 / ADMIT_SEED_DIVISOR, [](rng& random, sense goal) {
    cost_drawer<double> drawer(random, goal, 1e300);
    enumerated_lap<double> problem(random, goal, drawer);
    if (random.chance(0.3)) problem.rules.unmatched_cost = prices(random, drawer, 1)[0];
    lap_options options{.rules = problem.rules, .control = {.memory_limit = 1 << 30}};
    options.start = lap_start::from(solve(context::cpu(1), problem.matrix(), options));
    for (double& cost : problem.costs) cost = random.chance(0.3) ? drawer.draw() : cost;
    if (random.chance(0.3)) options.start.column_duals = drawer.draw(problem.columns);
    const auto fill = [&](i64 i, i64 first, std::span<double> out) {
      std::copy_n(&problem.costs[i * problem.columns + first], out.size(), out.begin());
    };
    problem.expect_optimal(
        solve(context::cpu(1), cost_rows{problem.rows, problem.columns, fill}, options));
  });
}

TEST(exact_linear_features, points) {
  for_each_seed(1000 / ADMIT_SEED_DIVISOR, [](rng& random, sense goal) {
    cost_drawer<double> drawer(random, goal, 1e100);
    enumerated_lap<double> problem(random, goal, drawer);
    const std::vector x = drawer.draw(2 * problem.rows);
    const std::vector y = drawer.draw(2 * problem.columns);
    for (i64 at = 0; at < problem.rows * problem.columns; ++at) {
      const auto [i, j] = std::div(at, problem.columns);
      problem.costs[at] = std::abs(x[2 * i] - y[2 * j]) + std::abs(x[2 * i + 1] - y[2 * j + 1]);
    }
    if (random.chance(0.3)) problem.rules.unmatched_cost = prices(random, drawer, 1)[0];
    if (random.chance(0.3)) problem.rules.capacities.assign(problem.columns, 2);
    const cost_rows costs =
        point_costs(host_view(x.data(), problem.rows, 2), host_view(y.data(), problem.columns, 2),
                    point_metric::cityblock);
    lap_options options{problem.rules};
    if (random.chance(0.5)) options.control.memory_limit = 1 << 30;
    problem.expect_optimal(solve(context::cpu(1), costs, options));
  });
}

}  // namespace
}  // namespace admit::test
