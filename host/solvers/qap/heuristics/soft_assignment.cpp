#include "solvers/qap/heuristics/soft_assignment.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/rough_powers.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/qap/heuristics/matching_costs.hpp"

namespace admit::detail {
namespace {

constexpr int scaling_rounds = 8;
constexpr float allowed_below = matching_costs::penalty / 8;

/// Folds `term(j)` over a row. Its separate partial results let the compiler use vectors.
template <class Term, class Fold = std::plus<float>>
float fold_row(i64 n, Term term, float neutral = 0, Fold fold = {}) {
  constexpr i64 lanes = 16;
  std::array<float, lanes> parts{};
  parts.fill(neutral);
  i64 j = 0;
  for (; j + lanes <= n; j += lanes) {
    for (i64 lane = 0; lane < lanes; ++lane) parts[lane] = fold(parts[lane], term(j + lane));
  }
  for (; j < n; ++j) parts[0] = fold(parts[0], term(j));
  return std::accumulate(parts.begin(), parts.end(), neutral, fold);
}

}  // namespace

centred_matrix centre_of(std::span<const float> matrix, i64 n) {
  centred_matrix centred{std::vector<float>(n), std::vector<float>(n), 0};
  float* columns = centred.column_means.data();
  const auto size = static_cast<float>(n);
  for (i64 i = 0; i < n; ++i) {
    const float* row = &matrix[i * n];
    const float count = fold_row(n, [&](i64 j) { return row[j] < allowed_below ? 1.0F : 0.0F; });
    const float mean = centred.row_means[i] =
        fold_row(n, [&](i64 j) { return row[j] < allowed_below ? row[j] : 0; }) /
        std::max(count, 1.0F);
    for (i64 j = 0; j < n; ++j) columns[j] += row[j] < allowed_below ? row[j] - mean : 0;
  }
  for (i64 j = 0; j < n; ++j) columns[j] /= size;
  double squares = 0;
  const i64 stride = n / 128 + 1;  // A sample of the rows is enough.
  for (i64 i = 0; i < n; i += stride) {
    const float* row = &matrix[i * n];
    squares += fold_row(n, [&, mean = centred.row_means[i]](i64 j) {
      const float rest = row[j] < allowed_below ? row[j] - mean - columns[j] : 0;
      return rest * rest;
    });
  }
  centred.deviation =
      static_cast<float>(std::sqrt(squares / static_cast<double>(ceil_div(n, stride) * n))) +
      1e-20F;
  return centred;
}

void soft_assignment(std::span<const float> costs, i64 n, double inverse_temperature,
                     std::span<float> out) {
  const centred_matrix centred = centre_of(costs, n);
  const float* means = centred.column_means.data();
  const auto slope = static_cast<float>(inverse_temperature / std::log(2.0) / centred.deviation);
  for (i64 i = 0; i < n; ++i) {
    const float* row = &costs[i * n];
    float* weights = &out[i * n];
    const float least =
        fold_row(n, [&](i64 j) { return row[j] - means[j]; }, infinity<float>, smaller<float>);
    for (i64 j = 0; j < n; ++j) weights[j] = falling_power((row[j] - means[j] - least) * slope);
  }
  std::vector<float> down(n);
  std::vector<float> across(n, 1);
  for (int round = 0; round < scaling_rounds; ++round) {
    throw_if_stopped();
    std::vector<float> sums(n);
    for (i64 i = 0; i < n; ++i) {
      const float* row = &out[i * n];
      const float factor = down[i] = 1 / fold_row(n, [&](i64 j) { return row[j] * across[j]; });
      for (i64 j = 0; j < n; ++j) sums[j] += factor * row[j];
    }
    std::ranges::transform(sums, across.begin(),
                           [](float sum) { return std::clamp(1 / sum, 1e-12F, 1e12F); });
  }
  for (i64 i = 0; i < n; ++i) {
    float* row = &out[i * n];
    // Weights too small to matter would make the products subnormal, and slow.
    for (i64 j = 0; j < n; ++j) row[j] = larger(row[j] * down[i] * across[j], 1e-12F);
  }
}

}  // namespace admit::detail
