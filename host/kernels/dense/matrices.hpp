/// Dense linear algebra in floating point: products, and symmetric eigenproblems. The CPU calls
/// OpenBLAS, and CUDA calls cuBLAS. Matrices are stored by rows.
#pragma once

#include "admit/common.hpp"
#include "kernels/kernel.hpp"

namespace admit::detail {

template <class T>
struct matrix_operand {
  const T* data;
  i64 pitch;  ///< Between the stored rows.
  bool transposed = false;
};

/// out = alpha · a · b + beta · out, where a has `rows` × `depth` entries and b `depth` ×
/// `columns`. With beta = 0, `out` is not read. It must not overlap an operand.
template <class T>
struct matrix_product {
  i64 rows;
  i64 columns;
  i64 depth;
  matrix_operand<T> a;
  matrix_operand<T> b;
  T* out;  ///< With a pitch of `columns`.
  T alpha = 1;
  T beta = 0;
  /// The result is known to be symmetric, so a back end may compute only half of it.
  bool symmetric = false;
  /// Tensor cores may round the operands to half precision.
  bool approximate = false;
};

/// CUDA has it for floats only.
template <class T>
struct product_kernels {
  void (*multiply)(const executor&, const matrix_product<T>&);

  static product_kernels reference();
  static product_kernels cpu();
  static product_kernels cuda()
    requires std::is_same_v<T, float>;
};

template <class T>
struct eigen_kernels {
  /// Finds the eigenvalues below `ceiling` of a symmetric matrix in host memory, in rising order,
  /// and returns their number. Their orthonormal eigenvectors replace the matrix's first rows.
  i64 (*decompose)(const executor&, i64 order, T* matrix, T* values, T ceiling);

  static eigen_kernels reference();
  static eigen_kernels cpu();
};

template <class T>
void multiply(const executor& on, const matrix_product<T>& product) {
  if (product.rows > 0 && product.columns > 0)
    kernels_for<product_kernels<T>>(on).multiply(on, product);
}

/// Whether the host's dense kernels can run. They can unless OpenBLAS is missing.
bool has_dense_kernels(const executor& on);

}  // namespace admit::detail
