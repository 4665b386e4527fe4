/// The dense kernels, against the definitions of a product and of an eigenvector.
#include <cmath>

#include "kernels/dense/matrices.hpp"
#include "support/backends.hpp"
#include "support/rng.hpp"

namespace admit::test {
namespace {

using detail::buffer;

class dense_kernels : public on_each_backend {};
ADMIT_TEST_ON_ALL(dense_kernels);

/// Small whole numbers, so that every order of summing gives the same result.
TEST_P(dense_kernels, multiply_with_each_transposition) {
  for (int seed = 0; seed < 12; ++seed) {
    rng random(seed);
    const i64 rows = seed < 8 ? random.between(1, 20) : 310;
    const i64 columns = random.between(1, 90);
    const i64 depth = random.between(1, 90);
    const auto draw = [&](i64 count) {
      const std::vector<i32> whole = random.values<i32>(count, -9, 9);
      return std::vector<float>(whole.begin(), whole.end());
    };
    const std::vector<float> a = draw(rows * depth);
    const std::vector<float> b = draw(depth * columns);
    std::vector<float> expected = draw(rows * columns);
    const buffer<float> left(where(), a);
    const buffer<float> right(where(), b);
    const buffer<float> out(where(), expected);
    const bool turn_a = seed % 2 == 1;
    const bool turn_b = seed % 4 >= 2;
    detail::multiply<float>(where(), {rows,
                                      columns,
                                      depth,
                                      {left.data(), turn_a ? rows : depth, turn_a},
                                      {right.data(), turn_b ? depth : columns, turn_b},
                                      out.data(),
                                      2,
                                      1});
    for (i64 at = 0; at < rows * columns; ++at) {
      for (i64 k = 0, i = at / columns, j = at % columns; k < depth; ++k)
        expected[at] += 2 * a[turn_a ? k * rows + i : i * depth + k] *
                        b[turn_b ? j * depth + k : k * columns + j];
    }
    EXPECT_EQ(out.to_host(), expected);
  }
}

TEST_P(dense_kernels, find_the_eigenvectors_of_a_path) {
  const i64 n = GetParam() == backend::cpu ? 700 : 24;
  std::vector<double> matrix(n * n);
  for (i64 i = 1; i < n; ++i) matrix[i * n + i - 1] = matrix[(i - 1) * n + i] = 1;
  std::vector<double> values(n);
  const detail::executor& host = where().host();
  ASSERT_EQ(detail::kernels_for<detail::eigen_kernels<double>>(host).decompose(
                host, n, matrix.data(), values.data(), 0),
            n / 2);
  for (i64 p = 0; p < n / 2; ++p) {
    const double angle = std::acos(-1.0) * static_cast<double>(n - p) / static_cast<double>(n + 1);
    EXPECT_NEAR(values[p], 2 * std::cos(angle), 1e-12);
    double overlap = 0;
    for (i64 i = 0; i < n; ++i)
      overlap += matrix[p * n + i] * std::sin(angle * static_cast<double>(i + 1));
    EXPECT_NEAR(overlap * overlap, static_cast<double>(n + 1) / 2, 1e-6);
  }
}

}  // namespace
}  // namespace admit::test
