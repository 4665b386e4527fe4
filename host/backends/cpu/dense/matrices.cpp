/// Our own threads share out panels of a fixed size, and OpenBLAS does each on one thread. So the
/// result does not depend on their number, and a limit can end the work between two panels.
#include "kernels/dense/matrices.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <tuple>
#include <vector>

#include "admit/error.hpp"
#include "runtime/openblas.hpp"
#include "runtime/parallel.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

/// A panel has enough rows to repay packing the other operand, and at least this many products.
constexpr i64 panel_rows = 144;
constexpr i64 least_panel_products = 1 << 20;
/// LAPACK's blocked routines want a workspace of this many rows.
constexpr int workspace_rows = 64;

/// Copies the lower triangle's entries of these rows to their mirror images.
template <class T>
void mirror_rows(T* matrix, i64 order, i64 first, i64 last) {
  constexpr i64 tile = 16;
  for (i64 start = 0; start < last; start += tile) {
    for (i64 i = std::max(first, start); i < last; ++i) {
      for (i64 j = start; j < std::min(start + tile, i); ++j)
        matrix[j * order + i] = matrix[i * order + j];
    }
  }
}

/// Fortran stores by columns, so it is asked for the transposed product.
template <class T>
void multiply_rows(const lapack_routines<T>& blas, const matrix_product<T>& product, i64 first,
                   i64 last) {
  const auto& [a, b] = std::tie(product.a, product.b);
  const auto [rows, columns, depth, a_pitch, b_pitch, pitch] = std::to_array<int>(
      {static_cast<int>(last - first), static_cast<int>(product.symmetric ? last : product.columns),
       static_cast<int>(product.depth), static_cast<int>(a.pitch), static_cast<int>(b.pitch),
       static_cast<int>(product.columns)});
  blas.gemm(b.transposed ? "T" : "N", a.transposed ? "T" : "N", &columns, &rows, &depth,
            &product.alpha, b.data, &b_pitch, a.data + first * (a.transposed ? 1 : a.pitch),
            &a_pitch, &product.beta, product.out + first * pitch, &pitch, 1, 1);
  if (product.symmetric) mirror_rows(product.out, pitch, first, last);
}

template <class T>
void multiply_in_panels(const executor& on, const matrix_product<T>& product) {
  const i64 per_row = product.columns * std::max<i64>(product.depth, 1);
  const i64 rows = round_up(ceil_div(least_panel_products, per_row), panel_rows);
  parallel_for(on.threads(), ceil_div(product.rows, rows), rows * per_row / 16,
               [&](i64 first, i64 last) {
                 const openblas_scope blas;
                 for (i64 panel = first; panel < last; ++panel)
                   multiply_rows(blas.routines<T>(), product, panel * rows,
                                 std::min((panel + 1) * rows, product.rows));
               });
}

/// The steps of LAPACK's `syevd`, but only the wanted eigenvectors are transformed back.
template <class T>
i64 decompose_by_division(const executor& on, i64 order, T* matrix, T* values, T ceiling) {
  if (order == 0) return 0;
  const auto n = static_cast<int>(order);
  const int work_size = n * (n + workspace_rows) + 1;
  const int index_size = 5 * n + 3;
  const auto work = std::make_unique_for_overwrite<T[]>(work_size);
  const auto vectors = std::make_unique_for_overwrite<T[]>(order * order);
  std::vector<T> off_diagonal(n);
  std::vector<T> reflectors(n);
  std::vector<int> indices(index_size);
  int failure = 0;
  {
    const openblas_scope blas;
    blas.routines<T>().sytrd("L", &n, matrix, &n, values, off_diagonal.data(), reflectors.data(),
                             work.get(), &work_size, &failure, 1);
  }
  throw_if_stopped();
  {
    const openblas_scope blas;
    blas.routines<T>().stedc("I", &n, values, off_diagonal.data(), vectors.get(), &n, work.get(),
                             &work_size, indices.data(), &index_size, &failure, 1);
  }
  if (failure != 0) throw internal_error("LAPACK's eigensolver did not converge");
  const i64 count = std::lower_bound(values, values + n, ceiling) - values;
  // Threads may share the reflectors: LAPACK writes to them only at orders that need one panel.
  const i64 panels = ceil_div(count, 2 * panel_rows);
  parallel_for(on.threads(), panels, order * order * panel_rows / 8, [&](i64 first, i64 last) {
    const openblas_scope blas;
    std::vector<T> scratch(4 * panel_rows * workspace_rows);
    const auto size = static_cast<int>(scratch.size());
    for (i64 panel = first; panel < last; ++panel) {
      const i64 start = count * panel / panels;
      const auto width = static_cast<int>(count * (panel + 1) / panels - start);
      int ignored = 0;
      blas.routines<T>().ormtr("L", "L", "N", &n, &width, matrix, &n, reflectors.data(),
                               vectors.get() + start * n, &n, scratch.data(), &size, &ignored, 1, 1,
                               1);
    }
  });
  std::copy_n(vectors.get(), count * order, matrix);
  return count;
}

}  // namespace

template <class T>
product_kernels<T> product_kernels<T>::cpu() {
  return {multiply_in_panels<T>};
}

template <class T>
eigen_kernels<T> eigen_kernels<T>::cpu() {
  return {decompose_by_division<T>};
}

template product_kernels<float> product_kernels<float>::cpu();
template product_kernels<double> product_kernels<double>::cpu();
template eigen_kernels<float> eigen_kernels<float>::cpu();
template eigen_kernels<double> eigen_kernels<double>::cpu();

bool has_dense_kernels(const executor& on) {
  return on.kind() == backend::reference || !openblas_description().empty();
}

}  // namespace admit::detail
