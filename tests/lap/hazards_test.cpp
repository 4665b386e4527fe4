/// Kinds of input on which solvers are known to hang, crash or answer wrongly. Each is tried small,
/// for the fused kernels, and large, for the candidates.
#include <sys/mman.h>

#include <cmath>

#include "support/laps.hpp"

namespace admit::test {
namespace {

using testing::ElementsAre;

class lap_hazards : public on_each_backend {
 protected:
  [[nodiscard]] std::array<i64, 2> sizes() const { return {6, effort(380, 260)}; }

  template <class Cost>
  static auto filled(i64 rows, i64 columns, Cost cost) {
    lap_case<decltype(cost(0, 0))> given{rows, columns};
    for (i64 at = 0; at < rows * columns; ++at)
      given.costs.push_back(cost(at / columns, at % columns));
    return given;
  }

  template <class T>
  lap_result<wide_t<T>> proved(const lap_case<T>& given) {
    auto result = solve(on(), given.matrix(), {given.rules});
    expect_proved(given.matrix(), result, given.rules);
    return result;
  }

  /// Costs that are `change` of small integers have the optimum of those integers.
  template <class Change>
  void expect_order_kept(Change change, i64 extra_columns = 0) {
    for (const i64 n : sizes()) {
      const auto plain = filled(n, n + extra_columns, [&](i64 i, i64 j) {
        return i * j % 97 + random.between<i64>(0, 30);
      });
      const auto result = proved(
          filled(n, n + extra_columns, [&](i64 i, i64 j) { return change(plain.matrix()(i, j)); }));
      i64 sum = 0;
      for (i64 i = 0; i < n; ++i) sum += plain.matrix()(i, result.assignment.at(i));
      EXPECT_EQ(sum, solve(context::reference(), plain.matrix()).objective) << n;
    }
  }

  rng random{1};
};
ADMIT_TEST_ON_ALL(lap_hazards);

TEST_P(lap_hazards, rows_without_enough_columns_are_the_proof) {
  for (const i64 n : sizes()) {
    EXPECT_THAT(
        proved(filled(n, n, [&](i64 i, i64) { return i == 3 ? inf : random.between(0.0, 1.0); }))
            .crowded_rows,
        ElementsAre(3));
    const auto shared = [&](i64 i, i64 j) {
      return (i == 1 || i == 4) && j != 2 ? inf : 1.0 * i * j;
    };
    EXPECT_THAT(proved(filled(n, n + 2, shared)).crowded_rows, ElementsAre(1, 4));
    EXPECT_EQ(proved(filled(n, n, shared)).status, status::infeasible);
    EXPECT_EQ(proved(filled(n + 2, n, [&](i64 i, i64 j) { return shared(j, i); })).status,
              status::infeasible);
  }
}

TEST_P(lap_hazards, nan_and_the_wrong_infinity_are_named) {
  for (const i64 n : sizes()) {
    EXPECT_THAT([&] { proved(filled(n, n, [](i64, i64) { return NAN; })); }, fails_with("is NaN"));
    for (const auto& [bad, cause] :
         {std::pair<double, const char*>(NAN, "(4, 2) is NaN"), {-inf, "(4, 2) is infinite"}}) {
      const auto given =
          filled(n, n - 1, [bad = bad](i64 i, i64 j) { return i == 4 && j == 2 ? bad : 1.0; });
      EXPECT_THAT([&] { proved(given); }, fails_with(cause));
    }
  }
}

TEST_P(lap_hazards, rectangles_with_forbidden_pairs_or_negative_costs) {
  expect_order_kept([](i64 x) { return static_cast<double>(x - 1000); }, 5);
  expect_order_kept([](i64 x) { return x > 110 ? inf : static_cast<double>(x); }, 5);
}

TEST_P(lap_hazards, tiny_huge_and_nearly_tied_costs) {
  expect_order_kept([](i64 x) { return 1e-12 + 1e-15 * x; });
  expect_order_kept([](i64 x) { return 1e300 + 1e297 * x; });
  expect_order_kept([](i64 x) { return 0x1p-1074 * x; });
  expect_order_kept([](i64 x) { return 1 + 0x1p-52 * x; });
  expect_order_kept([](i64 x) { return 1 + 0x1p-23F * x; });
}

TEST_P(lap_hazards, fillers_that_can_be_avoided) {
  for (const double filler : {1e18, 1e300, std::numeric_limits<double>::max()}) {
    expect_order_kept([&](i64 x) { return x > 100 ? filler : 0.001 * x; });
  }
  expect_order_kept([](i64 x) { return x > 100 ? infinity<i64> : x; });
}

TEST_P(lap_hazards, fillers_in_the_optimum_do_not_drown_the_small_costs) {
  for (const i64 n : sizes()) {
    const auto whole = filled(n, n, [&](i64 i, i64 j) {
      return i < n / 2 && j > 1 ? 1'000'000'000 : random.between<i64>(1, 999);
    });
    const auto result = proved(filled(n, n, [&](i64 i, i64 j) {
      return whole.matrix()(i, j) < 1000 ? 0.001 * whole.matrix()(i, j) : 1e30;
    }));
    i64 sum = 0;
    for (i64 i = 0; i < n; ++i) sum += whole.matrix()(i, result.assignment[i]);
    EXPECT_EQ(sum, solve(context::reference(), whole.matrix()).objective);
  }
}

TEST_P(lap_hazards, a_huge_unmatched_cost_keeps_the_proof) {
  for (const i64 n : sizes()) {
    auto given = filled(n, n, [&](i64, i64) { return random.between(0.0, 1.0); });
    given.rules.unmatched_cost = 1e15;
    EXPECT_LT(proved(given).objective, 4);
  }
}

TEST_P(lap_hazards, integers_near_their_limit_are_widened_or_refused) {
  expect_order_kept([](i64 x) { return static_cast<i32>(infinity<i32> - 126 + x); });
  expect_order_kept([](i64 x) { return static_cast<i32>(-infinity<i32> - 1 + x * 17'000'000); });
  expect_order_kept([](i64 x) { return (x - 63) * ((i64{1} << 62) / 380 / 64); });
  for (const i64 n : sizes()) {
    for (const i64 extreme : {infinity<i64> - 1, -infinity<i64> / 2}) {
      EXPECT_THAT([&] { proved(filled(n, n, [&](i64, i64) { return extreme; })); },
                  fails_with("overflow"));
    }
    EXPECT_THROW(proved(filled(n, n, [](i64, i64) { return -infinity<i64> - 1; })), input_error);
  }
}

TEST_P(lap_hazards, a_constant_matrix_gives_the_identity) {
  for (const i64 n : sizes()) {
    const auto given = filled(n, n + n % 4, [](i64, i64) { return 0.1; });
    for (const engine choice : {engine::automatic, engine::covering, engine::fused}) {
      EXPECT_EQ(solve(on(), given.matrix(), {.engine = choice}).assignment, identity(n));
    }
  }
}

TEST_P(lap_hazards, empty_and_lopsided_shapes) {
  const auto cost = [&](i64, i64) { return random.between(0.0F, 1.0F); };
  EXPECT_THAT(proved(filled(0, 3, cost)).assignment, ElementsAre());
  EXPECT_THAT(proved(filled(2, 0, cost)).assignment, ElementsAre(-1, -1));
  EXPECT_EQ(std::ranges::count(proved(filled(5000, 300, cost)).assignment, -1), 4700);
  const auto wide = filled(3, 5000, cost);  // Too wide for a device's shared memory.
  EXPECT_EQ(proved(wide).status, status::optimal);
}

/// Each layer offers the next in full, so a search that forgets where it failed never ends.
TEST_P(lap_hazards, layered_graphs_with_dead_ends) {
  const i32 n = 2 * effort(20'000, 200);
  sparse_costs<i32> graph{n + 2, n + 2, {0}};
  for (i32 i = 0; i < n + 2; ++i) {
    for (i32 j = std::max(i / 2 * 2 - 2, 0); j < std::min(i / 2 * 2 + 2, n); ++j) {
      graph.column_indices.push_back(j);
      graph.values.push_back(random.between(0, 9));
    }
    graph.row_starts.push_back(std::ssize(graph.values));
  }
  for (const bool partial : {false, true}) {
    const auto result = solve(on(), graph.matrix(), {{.allow_partial = partial}});
    EXPECT_EQ(std::ranges::count(result.assignment, -1), partial ? 2 : n + 2);
    expect_proved(graph.matrix(), result, {.allow_partial = partial});
  }
}

TEST_P(lap_hazards, a_batch_of_more_than_65535) {
  constexpr i64 count = 66'000;
  const auto costs = random.values<i32>(2 * count, 0, 999);
  const auto results = solve_batch(on(), host_view(costs.data(), count, 1, 2));
  for (i64 at = 0; at < count; ++at)
    ASSERT_EQ(results[at].objective, std::min(costs[2 * at], costs[2 * at + 1]));
}

/// The rows overlap in memory: c(i, j) = line[i - j].
TEST(lap_sizes, more_than_2_to_the_31_entries) {
  constexpr i64 n = 46'400;
  std::vector<i32> line(2 * n, 9);
  line[n + 5] = line[5] = 1;
  EXPECT_EQ(solve(context::cpu(), view<const i32, 2>{&line[n], {n, n}, {1, -1}}).objective, n);
}

TEST(lap_sizes, offsets_past_2_to_the_32) {
  constexpr i64 stride = i64{1} << 32;
  constexpr std::size_t bytes = (stride + 2) * sizeof(float);
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) GTEST_SKIP() << "the system will not reserve 16 GiB of addresses";
  const view<float, 2> costs{static_cast<float*>(memory), {2, 2}, {stride, 1}};
  costs(1, 1) = 5;
  EXPECT_THAT(solve(context::cpu(), costs).assignment, ElementsAre(1, 0));
  munmap(memory, bytes);
}

}  // namespace
}  // namespace admit::test
