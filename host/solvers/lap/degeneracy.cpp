#include "solvers/lap/degeneracy.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace admit::detail {
namespace {

/// A line with this many copies gives about as many ties in the sample.
constexpr int least_ties = 12;

}  // namespace

template <class Wide>
bool is_degenerate(const cost_source<Wide>& source, double epsilon) {
  const int rows = source.shape.rows;
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): results must repeat.
  int ties = 0;
  int equal_entries = 0;

  for (int round = 0; round < 2 && rows > 1; ++round) {
    std::vector<i32> order(rows);
    for (int at = 0; at < rows; ++at) std::swap(order[at] = at, order[random() % (at + 1)]);
    std::vector<i32> left(rows, -1);
    std::vector<i32> right(rows, -1);
    for (int at = 0; at + 1 < rows; at += 2) {
      left[order[at]] = left[order[at + 1]] = static_cast<i32>(random() % source.shape.columns);
      right[order[at]] = right[order[at + 1]] = static_cast<i32>(random() % source.shape.columns);
    }
    const std::vector<Wide> lefts = source.chosen(left);
    const std::vector<Wide> rights = source.chosen(right);
    for (int at = 0; at + 1 < rows; at += 2) {
      const std::array corners{lefts[order[at]], rights[order[at]], lefts[order[at + 1]],
                               rights[order[at + 1]]};
      if (std::ranges::any_of(corners, is_forbidden<Wide>)) continue;
      const auto [a, b, c, d] = std::array<long double, 4>{1.0L * corners[0], 1.0L * corners[1],
                                                           1.0L * corners[2], 1.0L * corners[3]};
      const long double size = std::min({std::abs(a), std::abs(b), std::abs(c), std::abs(d)});
      ties += std::abs((a - b) - (c - d)) <= 8 * epsilon * size ? 1 : 0;
      equal_entries += a == d ? 1 : 0;
    }
  }
  return ties >= least_ties + 2 * equal_entries;
}

template bool is_degenerate(const cost_source<i64>&, double);
template bool is_degenerate(const cost_source<double>&, double);

}  // namespace admit::detail
