/// Each transformation is admissible: c(F) = z(T) + c̄(F) for every permutation F.
#include "support/backends.hpp"
#include "support/rng.hpp"

namespace admit::test {
namespace {

template <class T>
T linear_value(const std::vector<T>& c, const std::vector<i32>& p) {
  T sum = 0;
  for (std::size_t i = 0; i < p.size(); ++i) sum += c[i * p.size() + p[i]];
  return sum;
}

std::optional<i64> quadratic_value(const std::vector<i64>& d, const std::vector<i32>& p) {
  const i64 n = std::ssize(p);
  i64 sum = 0;
  for (i64 at = 0; at < n * n; ++at) {
    const i64 entry = d[((at / n * n + p[at / n]) * n + at % n) * n + p[at % n]];
    if (entry == infinity<i64>) return std::nullopt;
    sum += entry;
  }
  return sum;
}

template <class T>
transformation<T> random_step(rng& random, i64 n) {
  transformation<T> step{.amount = static_cast<T>(random.between(-20, 20))};
  for (i64 at = 0; at < n; ++at) {
    if (random.chance(0.6)) step.rows.push_back(at);
    if (random.chance(0.6)) step.columns.push_back(at);
  }
  return step;
}

class transforms : public on_each_backend {
 protected:
  /// `apply(d, roll)` transforms an array in the back end's own memory, and returns the index.
  template <class Apply>
  void expect_admissible(Apply apply) {
    for (int seed = 0; seed < 12; ++seed) {
      rng random(seed);
      const i64 n = 2 + seed % 4;
      auto before = random.values<i64>(n * n * n * n, -50, 50);
      if (seed % 3 == 0) before[random.between<i64>(0, std::ssize(before) - 1)] = infinity<i64>;
      const detail::buffer<i64> array(where(), before);
      const i64 index = apply(local_view(array, n, n, n, n), random);
      const auto after = array.to_host();
      for_each_permutation(n, [&](const auto& p) {
        const auto value = quadratic_value(after, p);
        ASSERT_EQ(quadratic_value(before, p), value ? std::optional(*value + index) : value)
            << seed;
      });
    }
  }
};
ADMIT_TEST_ON_ALL(transforms);

TEST_P(transforms, proposition_1_and_its_compositions) {
  const auto check = [&]<class T>(T, int seed) {
    rng random(seed);
    const i64 n = 1 + seed % 6;
    std::vector<T> before(n * n);
    for (T& cost : before) cost = static_cast<T>(random.between(-99, 99));
    composition<T> steps;
    for (int count = seed % 4; count >= 0; --count) steps.push_back(random_step<T>(random, n));
    auto after = before;
    const T index = transform(on(), host_view(after.data(), n, n), steps);
    EXPECT_EQ(index, index_of(steps, n));
    for_each_permutation(n, [&](const auto& p) {
      ASSERT_EQ(linear_value(before, p), index + linear_value(after, p)) << seed;
    });
  };
  for (int seed = 0; seed < 24; ++seed) {
    check(i64{}, seed);
    check(double{}, seed);
  }
}

TEST_P(transforms, equation_9_entry_by_entry_on_a_strided_view) {
  std::vector<i64> c{1, 0, 2, 0, 3, 0, 4, 0};
  const view<i64, 2> costs{c.data(), {2, 2}, {2, 4}};
  EXPECT_EQ(transform(on(), costs, transformation<i64>{{0}, {1}, 10}), 0);
  EXPECT_THAT(c, testing::ElementsAre(1, 0, 12, 0, -7, 0, 4, 0));
}

TEST_P(transforms, conflicts_and_both_symmetrizations) {
  for (const split rule : {split::upper, split::even}) {
    expect_admissible([&](auto d, rng&) {
      exclude_conflicts(on(), d);
      symmetrize(on(), d, rule);
      return 0;
    });
  }
}

TEST_P(transforms, rule_14_empties_the_lower_entries) {
  std::vector<i64> d(16, 3);
  const auto array = host_view(d.data(), 2, 2, 2, 2);
  symmetrize(on(), array, split::upper);
  EXPECT_EQ(array(0, 1, 1, 0), 6);
  EXPECT_EQ(array(1, 0, 0, 1), 0);
  exclude_conflicts(on(), array);
  EXPECT_EQ(std::ranges::count(d, infinity<i64>), 8);
}

TEST_P(transforms, type_1_within_a_block) {
  expect_admissible([&](auto d, rng& random) {
    const i64 n = d.extents[0];
    auto step = random_step<i64>(random, n);
    while (index_of(step, n) != 0) step = random_step<i64>(random, n);
    transform_block(on(), d, random.between<i64>(0, n - 1), random.between<i64>(0, n - 1), step);
    return 0;
  });
}

TEST_P(transforms, type_2_on_the_kronecker_matrix) {
  expect_admissible([&](auto d, rng& random) {
    return transform_kronecker(on(), d, random_step<i64>(random, d.extents[0] * d.extents[0]));
  });
}

TEST_P(transforms, the_leader_matrix_and_redistribution) {
  expect_admissible([&](auto d, rng& random) {
    const i64 index = transform(on(), leader_matrix(d), random_step<i64>(random, d.extents[0]));
    redistribute(on(), d);
    return index;
  });
}

TEST_P(transforms, redistribution_leaves_the_remainder_in_the_leader) {
  std::vector<i64> d(81);
  const auto array = host_view(d.data(), 3, 3, 3, 3);
  array(1, 2, 1, 2) = 7;
  redistribute(on(), array);
  EXPECT_EQ(array(1, 2, 1, 2), 1);
  EXPECT_EQ(array(1, 2, 0, 1), 3);
}

TEST_P(transforms, lemma_1) {
  std::vector<double> c{0, 1, infinity<double>, 0};
  const auto costs = host_view(c.data(), 2, 2);
  EXPECT_TRUE(proves_optimal(on(), costs, std::vector{0, 1}));
  EXPECT_FALSE(proves_optimal(on(), costs, std::vector{1, 0}));
  c[1] = -1e-300;
  EXPECT_FALSE(proves_optimal(on(), costs, std::vector{0, 1}));
}

TEST_P(transforms, equation_16_ignores_only_conflicts) {
  std::vector<i64> d(81);
  const auto array = host_view(d.data(), 3, 3, 3, 3);
  array(0, 0, 0, 1) = -5;
  array(0, 0, 2, 2) = 4;
  EXPECT_TRUE(proves_optimal(on(), array, std::vector{0, 2, 1}));
  EXPECT_FALSE(proves_optimal(on(), array, std::vector{0, 1, 2}));
  array(1, 0, 2, 2) = -1;
  EXPECT_FALSE(proves_optimal(on(), array, std::vector{0, 2, 1}));
}

TEST_P(transforms, misuse_throws_and_changes_nothing) {
  const std::vector<i64> before{infinity<i64> - 5, 1, 2, 3};
  auto c = before;
  const auto apply = [&](const transformation<i64>& step) {
    return [&, step] { transform(on(), host_view(c.data(), 2, 2), step); };
  };
  EXPECT_THAT(apply({{1}, {1}, 9}), fails_with("overflow"));
  EXPECT_THAT(apply({{2}, {}, 0}), testing::Throws<input_error>());
  EXPECT_THAT(apply({{1, 1}, {}, 0}), testing::Throws<input_error>());
  EXPECT_EQ(c, before);
  std::vector<i64> d(16);
  EXPECT_THAT(
      [&] { transform_block(on(), host_view(d.data(), 2, 2, 2, 2), 0, 0, {{0}, {0, 1}, 1}); },
      fails_with("index"));
}

}  // namespace
}  // namespace admit::test
