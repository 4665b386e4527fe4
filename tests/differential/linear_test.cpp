#include "differential/exact.hpp"

namespace admit::test {
namespace {

template <class T>
class exact_lap {
 public:
  exact_lap(rng& random, sense goal, objective_kind objective)
      : objective_(objective),
        rules_{goal},
        rows_(random.between(1, 5)),
        columns_(random.chance(0.6) ? rows_ : random.between(1, 5)),
        components_(objective == objective_kind::lexicographic ? random.between(1, 3) : 1) {
    const long double wide = std::is_integral_v<T> ? 0x1p52L : 0x1p1014L;
    cost_drawer<T> drawer(
        random, goal,
        static_cast<T>(std::min(wide, std::floor(std::numeric_limits<T>::max() / 2.0L))));
    const double forbidden = random.chance(0.4) ? random.between(0.0, 0.7) / components_ : 0;
    costs_ = drawer.draw(rows_ * columns_ * components_, forbidden);
    if (std::is_integral_v<T> && forbidden > 0)
      rules_.forbidden_cost = wide_t<T>{infinity<T>} * (goal == sense::minimize ? 1 : -1);
    if (objective == objective_kind::sum && random.chance(0.2))
      rules_.unmatched_cost = wide_t<T>{drawer.draw()};
    rules_.allow_partial = objective == objective_kind::sum && random.chance(0.3);
    std::vector<i32> assignment;
    enumerate(assignment);
  }

  void check_sum(const context& on, rng& random) const {
    const auto matrix = host_view(costs_.data(), rows_, columns_);
    const auto choice = static_cast<engine>(random.between(0, 2));
    const sparse_costs<T> listed_pairs = sparse();
    const auto result = choice == engine::automatic ? solve(on, listed_pairs.matrix(), {rules_})
                                                    : solve(on, matrix, {rules_, choice});
    ASSERT_EQ(result.status, optimum_ ? status::optimal : status::infeasible);
    const auto chosen = value(result.assignment);
    EXPECT_TRUE(!optimum_ || rules_.unmatched_cost || pairs_of(result.assignment) == most_pairs_);
    expect_true({result.status, {}, {result.objective}}, rules_.sense, chosen, optimum_);
    const verification proof = verify(matrix, result, rules_);
    ASSERT_TRUE(proof.valid) << proof.reason;
    EXPECT_TRUE(proof.status == result.status || result.solved_exactly);
    expect_true({proof.status, {proof.bound}, listed(proof.objective)}, rules_.sense, chosen,
                optimum_);
  }

  template <class View>
  void check_algebraic(const context& on, const View& costs, engine choice) const {
    const algebraic_result result = solve(on, objective_, costs, {rules_, choice});
    ASSERT_EQ(result.status, optimum_ ? status::optimal : status::infeasible);
    expect_true({result.status, result.bound, result.objective}, rules_.sense,
                value(result.assignment), optimum_);
    const algebraic_verification proof = verify(objective_, costs, result, rules_);
    ASSERT_TRUE(proof.valid) << proof.reason;
    EXPECT_EQ(proof.status, result.status);
    EXPECT_EQ(proof.bound, result.bound);
  }

  void check(const context& on, rng& random) const {
    if (objective_ == objective_kind::sum) return check_sum(on, random);
    const engine choice = random.chance(0.3) ? engine::covering : engine::automatic;
    objective_ == objective_kind::lexicographic
        ? check_algebraic(on, host_view(costs_.data(), rows_, columns_, components_), choice)
        : check_algebraic(on, host_view(costs_.data(), rows_, columns_), choice);
  }

 private:
  static i64 pairs_of(const std::vector<i32>& assignment) {
    return std::ssize(assignment) - std::ranges::count(assignment, -1);
  }

  [[nodiscard]] sparse_costs<T> sparse() const {
    sparse_costs<T> out{rows_, columns_, {0}};
    for (i64 at = 0; at < rows_ * columns_; ++at) {
      if (std::abs(costs_[at]) != infinity<T>) {
        out.column_indices.push_back(at % columns_);
        out.values.push_back(costs_[at]);
      }
      if ((at + 1) % columns_ == 0) out.row_starts.push_back(std::ssize(out.values));
    }
    return out;
  }

  [[nodiscard]] std::optional<exact_value> value(const std::vector<i32>& assignment) const {
    exact_value sum = empty_value(objective_, components_);
    for (i64 i = 0; i < rows_; ++i) {
      if (assignment[i] >= 0 && !add_cell(&costs_[(i * columns_ + assignment[i]) * components_],
                                          objective_, components_, rules_.sense, sum))
        return std::nullopt;
    }
    if (rules_.unmatched_cost)
      sum.add(exactly(*rules_.unmatched_cost) * (rows_ + columns_ - 2 * pairs_of(assignment)) *
                  (rules_.sense == sense::minimize ? 1 : -1),
              !std::is_integral_v<T>);
    return finish_value(std::move(sum), objective_);
  }

  void enumerate(std::vector<i32>& assignment) {
    if (std::ssize(assignment) < rows_) {
      for (i32 j = -1; j < columns_; ++j) {
        if (j >= 0 && std::ranges::count(assignment, j) > 0) continue;
        assignment.push_back(j);
        enumerate(assignment);
        assignment.pop_back();
      }
      return;
    }
    const i64 pairs = rules_.unmatched_cost ? 0 : pairs_of(assignment);
    if (pairs < most_pairs_ ||
        (!rules_.unmatched_cost && !rules_.allow_partial && pairs < std::min(rows_, columns_)))
      return;
    auto found = value(assignment);
    if (found && std::exchange(most_pairs_, pairs) < pairs) optimum_.reset();
    keep_least(optimum_, std::move(found));
  }

  objective_kind objective_;
  lap_rules rules_;
  i64 rows_;
  i64 columns_;
  i64 components_;
  std::vector<T> costs_;
  i64 most_pairs_ = 0;
  std::optional<exact_value> optimum_;
};

class exact_linear : public on_each_backend {};
ADMIT_TEST_ON_ALL(exact_linear);

TEST_P(exact_linear, results_are_true) {
  for_each_seed(seeds(4000, 150), [&](rng& random, sense goal) {
    const auto objective =
        static_cast<objective_kind>(random.chance(0.6) ? 0 : random.between(1, 3));
    const auto run = [&]<class T>(T) { exact_lap<T>(random, goal, objective).check(on(), random); };
    if (random.chance(0.25)) return random.chance(0.7) ? run(i64{}) : run(i32{});
    random.chance(0.8) ? run(0.0) : run(0.0F);
  });
}

}  // namespace
}  // namespace admit::test
