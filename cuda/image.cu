#include "device_state.hpp"

namespace admit::detail {
namespace {

__global__ void empty_kernel() {}

}  // namespace

cudaError_t find_kernel_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, empty_kernel);
}

}  // namespace admit::detail
