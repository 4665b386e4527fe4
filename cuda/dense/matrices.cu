#include "kernels/dense/matrices.hpp"

#include "cublas.hpp"

namespace admit::detail {

namespace {

void multiply_by_cublas(const executor& on, const matrix_product<float>& product) {
  cublas_of(on).multiply(product);
}

}  // namespace

template <>
product_kernels<float> product_kernels<float>::cuda() {
  return {multiply_by_cublas};
}

}  // namespace admit::detail
