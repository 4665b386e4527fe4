/// Small random linear problems that know their optimum by brute force, with no code of the
/// library.
#pragma once

#include <bit>
#include <map>
#include <optional>

#include "support/backends.hpp"
#include "support/rng.hpp"

namespace admit::test {

template <class T>
struct lap_case {
  using wide = wide_t<T>;

  i64 rows = 0;
  i64 columns = 0;
  std::vector<T> costs{};
  lap_rules rules{};

  [[nodiscard]] view<const T, 2> matrix() const { return host_view(costs.data(), rows, columns); }
  [[nodiscard]] int sign() const { return rules.sense == sense::minimize ? 1 : -1; }
  [[nodiscard]] bool allowed(i64 i, i64 j) const {
    const double cost = sign() * static_cast<double>(matrix()(i, j));
    return cost <
           (rules.forbidden_cost ? sign() * rules.forbidden_cost->as_double() : infinity<double>);
  }

  /// Over all matchings, by the set of columns that they use. Nothing if it is infeasible.
  [[nodiscard]] std::optional<double> optimum() const {
    std::map<u32, double> cheapest{{0, 0}};
    for (i64 i = 0; i < rows; ++i) {
      for (const auto& [used, sum] : std::map(cheapest)) {
        for (i64 j = 0; j < columns; ++j) {
          if ((used >> j & 1) != 0 || !allowed(i, j)) continue;
          double& best = cheapest.try_emplace(used | 1U << j, infinity<double>).first->second;
          best = std::min(best, sum + sign() * static_cast<double>(matrix()(i, j)));
        }
      }
    }
    std::pair<i64, double> best{1, 0};
    for (const auto& [used, sum] : cheapest) {
      const i64 pairs = std::popcount(used);
      const double fees = sign() * rules.unmatched_cost.value_or(0).as_double() *
                          static_cast<double>(rows + columns - 2 * pairs);
      best = std::min(best, {rules.unmatched_cost ? 0 : -pairs, sum + fees});
    }
    if (!rules.unmatched_cost && !rules.allow_partial && -best.first < std::min(rows, columns))
      return std::nullopt;
    return sign() * best.second;
  }

  /// The allowed pairs in falling order of their columns, some of them twice with a worse cost.
  [[nodiscard]] sparse_costs<T> sparse() const {
    sparse_costs<T> out{rows, columns, {0}};
    for (i64 i = 0; i < rows; ++i) {
      for (i64 j = columns; j-- > 0;) {
        for (int worse = (i + j) % 3 == 0 ? 1 : 0; worse >= 0 && allowed(i, j); --worse) {
          out.column_indices.push_back(j);
          out.values.push_back(matrix()(i, j) + sign() * worse);
        }
      }
      out.row_starts.push_back(std::ssize(out.values));
    }
    return out;
  }
};

/// The dice pick the sense, the rules, the range of the costs and the share of forbidden pairs.
/// Real costs are multiples of 1/4, so that every sum is exact.
template <class T>
lap_case<T> random_lap(rng& random, i64 rows, i64 columns) {
  lap_case<T> found{
      rows, columns, {}, {.sense = random.chance(0.3) ? sense::maximize : sense::minimize}};
  const int range = random.chance(0.5) ? 3 : 1000;
  const double gaps = random.chance(0.5) ? 0 : random.between(0.0, 1.0);
  T gap = found.sign() * infinity<T>;
  if (gaps > 0 && (std::is_integral_v<T> || random.chance(0.5)))
    found.rules.forbidden_cost = gap = found.sign() * 5000;
  if (random.chance(0.25)) found.rules.unmatched_cost = random.between(-range, range);
  found.rules.allow_partial = random.chance(0.4);
  for (const int value : random.values(rows * columns, -range, range)) {
    found.costs.push_back(
        random.chance(gaps) ? gap : static_cast<T>(value) / (std::is_integral_v<T> ? 1 : 4));
  }
  return found;
}

/// The checker accepts the result, with the status that it states.
template <class Matrix, class Wide>
void expect_proved(const Matrix& costs, const lap_result<Wide>& result,
                   const lap_rules& rules = {}) {
  const verification proof = verify(costs, result, rules);
  EXPECT_TRUE(proof.valid) << proof.reason;
  EXPECT_EQ(proof.status, result.status);
}

}  // namespace admit::test
