#include "solvers/qap/bounds/spectral_factor.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/dense/matrices.hpp"

namespace admit::detail {
namespace {

std::vector<long double> diagonal_of(const qap_storage& problem, bool is_b) {
  std::vector<long double> diagonal(problem.n);
  const auto read = [&](const auto& arrays) {
    for (i64 i = 0; i < problem.n; ++i) diagonal[i] = arrays.entry(is_b, problem.n, i, i);
  };
  std::visit(read, problem.arrays);
  return diagonal;
}

/// It brings the norm below 2²⁸, which leaves room for any choice of diagonal and shifts.
int factor_exponent(const qap_storage& problem, bool is_b, bool with_diagonal) {
  long double squares = 0;
  const auto add = [&](const auto& arrays) {
    for (i64 i = 0; i < problem.n; ++i) {
      arrays.for_each_in_row(is_b, problem.n, i, [&](i64 k, long double entry) {
        if (k != i || with_diagonal) squares += entry * entry;
      });
    }
  };
  std::visit(add, problem.arrays);
  return squares == 0 ? 0 : spectral_bits - 3 - std::ilogb(std::sqrt(squares));
}

i32 nearest_i32(long double value) { return static_cast<i32>(std::llround(value)); }

/// Takes the rows' means and the columns' from the matrix, and returns the shifts that do so.
std::vector<i32> centre(std::vector<double>& matrix, i64 n) {
  std::vector<double> shifts(n);
  for (i64 i = 0; i < n; ++i)
    shifts[i] = std::accumulate(&matrix[i * n], &matrix[i * n] + n, 0.0) / static_cast<double>(n);
  const double mean = std::accumulate(shifts.begin(), shifts.end(), 0.0) / static_cast<double>(n);
  for (double& shift : shifts) shift -= mean / 2;
  for (i64 at = 0; at < n * n; ++at) matrix[at] -= shifts[at / n] + shifts[at % n];
  std::vector<i32> rounded(n);
  std::ranges::transform(shifts, rounded.begin(), nearest_i32);
  return rounded;
}

/// Each entry takes on the last one's rounding error, so that they still add up to exactly 0.
void round_eigenvector(const double* vector, std::span<i32> out) {
  double sum = 0;
  i64 rounded_sum = 0;
  for (std::size_t i = 0; i < out.size(); ++i) {
    sum += std::ldexp(vector[i], spectral_bits);
    const i64 next = i + 1 == out.size() ? 0 : std::llround(sum);
    out[i] = static_cast<i32>(next - rounded_sum);
    rounded_sum = next;
  }
}

}  // namespace

bool has_constant_diagonal(const qap_storage& problem, bool is_b) {
  const std::vector<long double> diagonal = diagonal_of(problem, is_b);
  return std::ranges::adjacent_find(diagonal, std::not_equal_to()) == diagonal.end();
}

spectral_factor centred_factor(const qap_storage& problem, bool is_b, sense goal) {
  const i64 n = problem.n;
  const int exponent = factor_exponent(problem, is_b, false);
  i64 halves = 0;
  rounded_factor(problem, is_b, goal, exponent)
      .for_each_row([&](i64 /*i*/, std::span<const i64> row, auto /*column*/, i64 /*rounded*/) {
        halves = std::accumulate(row.begin(), row.end(), halves);
      });
  const auto shift = static_cast<i32>(halves / std::max<i64>(n * (n - 1), 1));
  return {exponent, std::vector(n, shift), std::vector(n, 2 * shift)};
}

spectral_factor decomposed_factor(const executor& host, const qap_storage& problem, bool is_b,
                                  sense goal, diagonal_choice diagonal) {
  const i64 n = problem.n;
  spectral_factor factor{factor_exponent(problem, is_b, diagonal == diagonal_choice::given)};
  std::vector<double> matrix(n * n);
  std::vector<long double> sums(n);
  rounded_factor(problem, is_b, goal, factor.exponent)
      .for_each_row([&](i64 i, std::span<const i64> row, std::span<const i64> column, i64) {
        for (i64 k = 0; k < n; ++k)
          sums[i] += matrix[i * n + k] = static_cast<double>(row[k] + column[k]);
      });
  const long double total = std::accumulate(sums.begin(), sums.end(), 0.0L);
  const std::vector<long double> given = diagonal_of(problem, is_b);
  for (i64 i = 0; i < n; ++i) {
    long double entry = 0;
    if (diagonal == diagonal_choice::given)
      entry = std::ldexp(given[i], factor.exponent) * (is_b ? 1 : sign_of(goal));
    if (diagonal == diagonal_choice::least_norm) entry = (2 * sums[i] - total / (n - 1)) / (n - 2);
    matrix[i * (n + 1)] = factor.diagonal.emplace_back(nearest_i32(entry));
  }
  factor.shifts = centre(matrix, n);

  // This gives the constant vector the greatest eigenvalue, so that it is the one left out.
  for (double& entry : matrix) entry += std::ldexp(1.0, spectral_bits + 1) / static_cast<double>(n);
  std::vector<double> values(n);
  kernels_for<eigen_kernels<double>>(host).decompose(host, n, matrix.data(), values.data(),
                                                     infinity<double>);
  factor.eigenvectors.resize((n - 1) * n);
  for (i64 p = 0; p < n - 1; ++p) {
    const i64 from = is_b ? n - 2 - p : p;
    factor.eigenvalues.push_back(nearest_i32(values[from]));
    round_eigenvector(&matrix[from * n], std::span(factor.eigenvectors).subspan(p * n, n));
  }
  return factor;
}

}  // namespace admit::detail
