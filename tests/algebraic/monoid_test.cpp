#include "support/cubes.hpp"

namespace admit::test {
namespace {

/// The natural numbers from 1, added up to a ceiling: no neutral element, no inverse, many
/// residuals.
struct capped_sum {
  using value_type = i64;
  static i64 combine(i64 a, i64 b) { return std::min<i64>(a + b, 12); }
  static bool less(i64 a, i64 b) { return a < b; }
  static i64 residual(i64 a, i64 b) { return b == 12 ? 12 : b - a; }
};

i64 draw(const auto& /*monoid*/, rng& random) { return random.between(-3, 5); }
i64 draw(const capped_sum& /*monoid*/, rng& random) { return random.between(1, 6); }
std::vector<i64> draw(const lexicographic_monoid<i64>& /*monoid*/, rng& random) {
  return random.values<i64>(3, -1, 1);
}
auto draw(const lexicographic_bottleneck_monoid<i64>& /*monoid*/, rng& random) {
  return lexicographic_bottleneck_monoid<i64>::value_type{{random.between(-3, 5), 1}};
}

template <class M>
class monoids : public testing::Test {
 protected:
  using value = M::value_type;

  std::vector<value> drawn(i64 count) {
    std::vector<value> values;
    while (std::ssize(values) < count) values.push_back(draw(monoid, random));
    return values;
  }
  value total(const std::vector<value>& costs, const std::vector<i64>& cells) const {
    value sum = costs[cells[0]];
    for (std::size_t at = 1; at < cells.size(); ++at) sum = monoid.combine(sum, costs[cells[at]]);
    return sum;
  }

  M monoid;
  rng random{1};
};
using all_monoids =
    testing::Types<sum_monoid<i64>, bottleneck_monoid<i64>, bottleneck_monoid<i64, std::greater<>>,
                   lexicographic_monoid<i64>, lexicographic_bottleneck_monoid<i64>, capped_sum>;
TYPED_TEST_SUITE(monoids, all_monoids, );

TYPED_TEST(monoids, obey_the_axioms) {
  EXPECT_EQ(find_broken_axiom(this->monoid, this->drawn(12)), std::nullopt);
}

TYPED_TEST(monoids, satisfy_equation_25) {
  for (const cube_shape& shape :
       {axial({4, 4}), axial({4, 4, 4}), axial({3, 3, 3, 3}), planar(3)}) {
    for (int turn = 0; turn < 20; ++turn) {
      const i64 size = shape.form == index_form::planar ? 9 : shape.extents[0];
      std::vector<i64> all(size);
      std::iota(all.begin(), all.end(), 0);
      std::vector classes(shape.extents.size(), all);
      for (int covers = turn % 5; covers > 0 && covers <= size; --covers) {
        auto& listed = classes[this->random.between(0, static_cast<int>(classes.size()) - 1)];
        if (listed.size() > 1)
          listed.erase(listed.begin() +
                       this->random.between(0, static_cast<int>(listed.size()) - 1));
      }
      const auto before = this->drawn(shape.cells());
      auto after = before;
      const auto index =
          transform(this->monoid, shape.form, {after.data(), shape.extents}, classes);
      shape.for_each_solution([&](const std::vector<i64>& cells) {
        const auto rest = this->total(after, cells);
        ASSERT_EQ(this->total(before, cells), index ? this->monoid.combine(*index, rest) : rest);
      });
    }
  }
}

TYPED_TEST(monoids, are_solved_as_by_brute_force) {
  for (int turn = 0; turn < 200; ++turn) {
    const int rows = this->random.between(1, 5);
    const int columns = this->random.between(1, 5);
    const auto costs = this->drawn(rows * columns);
    const auto marks = this->random.values(rows * columns, 0, turn % 2 == 0 ? 2 : 99);
    const auto cost = [&](int i, int j) {
      return marks[i * columns + j] > 0 ? std::optional(costs[i * columns + j]) : std::nullopt;
    };
    std::optional<typename TypeParam::value_type> best;
    axial({rows, columns}).for_each_solution([&](const std::vector<i64>& cells) {
      if (std::ranges::any_of(cells, [&](i64 cell) { return marks[cell] == 0; })) return;
      if (!best || this->monoid.less(this->total(costs, cells), *best))
        best = this->total(costs, cells);
    });
    auto result = solve(this->monoid, rows, columns, cost);
    EXPECT_EQ(result.objective, best);
    EXPECT_TRUE(verify(this->monoid, rows, columns, cost, result));
    result.steps.clear();
    EXPECT_FALSE(verify(this->monoid, rows, columns, cost, result));
  }
}

TEST(axioms, a_broken_one_is_named) {
  struct product : sum_monoid<double> {
    static double combine(double a, double b) { return a * b; }
    static double residual(double a, double b) { return b / a; }
  };
  struct no_residual : sum_monoid<int> {
    static int residual(int /*a*/, int b) { return b; }
  };
  EXPECT_EQ(find_broken_axiom(product(), {0.5, 1, 4}), std::nullopt);
  EXPECT_THAT(find_broken_axiom(product(), {-1, 1, 4}),
              testing::Optional(testing::HasSubstr("(22)")));
  EXPECT_THAT(find_broken_axiom(no_residual(), {1, 2}),
              testing::Optional(testing::HasSubstr("(23)")));
}

}  // namespace
}  // namespace admit::test
