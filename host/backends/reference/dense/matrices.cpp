#include "kernels/dense/matrices.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/indices.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

template <class T>
double operand_entry(const matrix_operand<T>& matrix, i64 row, i64 column) {
  return matrix.data[matrix.transposed ? column * matrix.pitch + row : row * matrix.pitch + column];
}

template <class T>
void multiply_plainly(const executor& /*on*/, const matrix_product<T>& product) {
  std::vector<double> sums(product.columns);
  for (i64 i = 0; i < product.rows; ++i) {
    throw_if_stopped();
    std::ranges::fill(sums, 0);
    for (i64 k = 0; k < product.depth; ++k) {
      const double factor = operand_entry(product.a, i, k);
      for (i64 j = 0; j < product.columns; ++j) sums[j] += factor * operand_entry(product.b, k, j);
    }
    for (i64 j = 0; j < product.columns; ++j) {
      T& out = product.out[i * product.columns + j];
      out = static_cast<T>(product.alpha * sums[j] + (product.beta == 0 ? 0 : product.beta * out));
    }
  }
}

/// Jacobi's method (1846): plane rotations make the matrix diagonal, one entry at a time.
class jacobi_rotations {
 public:
  template <class T>
  jacobi_rotations(i64 order, const T* matrix)
      : n_(order), matrix_(matrix, matrix + order * order), vectors_(order * order) {
    double size = 0;
    for (const double entry : matrix_) size = std::max(size, std::abs(entry));
    for (i64 i = 0; i < n_; ++i) vectors_[i * n_ + i] = 1;
    const double negligible = size * std::numeric_limits<T>::epsilon();
    for (int turn = 0; turn < most_sweeps && sweep(negligible); ++turn) {
    }
  }

  [[nodiscard]] double value(i64 i) const { return matrix_[i * n_ + i]; }
  [[nodiscard]] const double* vector(i64 i) const { return &vectors_[i * n_]; }

 private:
  static constexpr int most_sweeps = 50;

  bool sweep(double negligible) {
    bool rotated = false;
    for (i64 p = 0; p < n_; ++p) {
      throw_if_stopped();
      for (i64 q = p + 1; q < n_; ++q) {
        if (std::abs(matrix_[p * n_ + q]) <= negligible) continue;
        rotate(p, q);
        rotated = true;
      }
    }
    return rotated;
  }

  void rotate(i64 p, i64 q) {
    const double angle = std::atan(2 * matrix_[p * n_ + q] / (value(q) - value(p))) / 2;
    const auto turn = [c = std::cos(angle), s = std::sin(angle)](double& x, double& y) {
      const double rotated = c * x - s * y;
      y = s * x + c * y;
      x = rotated;
    };
    for (i64 k = 0; k < n_; ++k) turn(matrix_[p * n_ + k], matrix_[q * n_ + k]);
    for (i64 k = 0; k < n_; ++k) turn(matrix_[k * n_ + p], matrix_[k * n_ + q]);
    for (i64 k = 0; k < n_; ++k) turn(vectors_[p * n_ + k], vectors_[q * n_ + k]);
  }

  i64 n_;
  std::vector<double> matrix_;
  std::vector<double> vectors_;
};

template <class T>
i64 decompose_by_rotations(const executor& /*on*/, i64 order, T* matrix, T* values, T ceiling) {
  const jacobi_rotations solved(order, matrix);
  std::vector<i32> rising = first_numbers(order);
  std::ranges::stable_sort(rising, {}, [&](i32 i) { return solved.value(i); });
  i64 count = 0;
  for (; count < order && static_cast<T>(solved.value(rising[count])) < ceiling; ++count) {
    values[count] = static_cast<T>(solved.value(rising[count]));
    std::copy_n(solved.vector(rising[count]), order, matrix + count * order);
  }
  return count;
}

}  // namespace

template <class T>
product_kernels<T> product_kernels<T>::reference() {
  return {multiply_plainly<T>};
}

template <class T>
eigen_kernels<T> eigen_kernels<T>::reference() {
  return {decompose_by_rotations<T>};
}

template product_kernels<float> product_kernels<float>::reference();
template product_kernels<double> product_kernels<double>::reference();
template eigen_kernels<float> eigen_kernels<float>::reference();
template eigen_kernels<double> eigen_kernels<double>::reference();

}  // namespace admit::detail
