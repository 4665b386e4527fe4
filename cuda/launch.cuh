/// Launching kernels, and finding a thread's place in them.
#pragma once

#include <cuda_runtime.h>

#include "admit/common.hpp"
#include "kernels/kernel.hpp"
#include "runtime.hpp"

namespace admit::detail {

inline constexpr int warp_size = 32;
inline constexpr u32 whole_warp = 0xFFFFFFFF;
inline constexpr int block_size = 128;

struct launch_shape {
  i64 blocks;
  int threads = block_size;
  std::size_t shared_bytes = 0;
  int layers = 1;  ///< Along y, which stops at 65,535.

  [[nodiscard]] launch_shape times(int count) const {
    return {blocks, threads, shared_bytes, count};
  }

  static launch_shape for_threads(i64 count) { return {ceil_div(count, block_size)}; }
  static launch_shape for_warps(i64 count) { return for_threads(count * warp_size); }
};

template <class... Parameters, class... Arguments>
void launch(const executor& on, void (*kernel)(Parameters...), launch_shape shape,
            const Arguments&... arguments) {
  if (shape.blocks == 0) return;
  if (shape.blocks > infinity<i32>) check(cudaErrorInvalidConfiguration, "launching a kernel");
  const device_scope scope(on);
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<u32>(shape.blocks), shape.layers);
  config.blockDim = shape.threads;
  config.dynamicSmemBytes = shape.shared_bytes;
  config.stream = on.stream();
  check(cudaLaunchKernelEx(&config, kernel, arguments...), "launching a kernel");
}

/// Opts in to as much dynamic shared memory as the device has, and returns whether that is enough.
template <class... Parameters>
bool allow_shared_bytes(const executor& on, void (*kernel)(Parameters...), std::size_t bytes) {
  const device_scope scope(on);
  int most = 0;
  cudaFuncAttributes facts{};
  check(cudaDeviceGetAttribute(&most, cudaDevAttrMaxSharedMemoryPerBlockOptin, on.device()),
        "measuring shared memory");
  check(cudaFuncGetAttributes(&facts, kernel), "describing a kernel");
  most -= static_cast<int>(facts.sharedSizeBytes);
  check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, most),
        "asking for shared memory");
  return bytes <= static_cast<std::size_t>(most);
}

__device__ inline int thread_in_block() { return static_cast<int>(threadIdx.x); }
__device__ inline int lane_in_warp() { return static_cast<int>(threadIdx.x % warp_size); }
__device__ inline int warp_in_block() { return static_cast<int>(threadIdx.x / warp_size); }
__device__ inline i64 thread_in_grid() { return i64{blockIdx.x} * block_size + threadIdx.x; }
__device__ inline i64 warp_in_grid() {
  return i64{blockIdx.x} * (block_size / warp_size) + warp_in_block();
}

template <class Operation>
__global__ void lines_kernel(Operation operation, i64 lines) {
  if (const i64 line = warp_in_grid(); line < lines)
    operation(line, share{lane_in_warp(), warp_size});
}

/// A line kernel: a warp takes a line, and its lanes take neighbouring elements.
template <class Operation>
void launch_lines(const executor& on, line_range lines, const Operation& operation) {
  launch(on, lines_kernel<Operation>, launch_shape::for_warps(lines.count), operation, lines.count);
}

/// A warp writes the set of the columns for which `holds`, which it calls once for each.
template <class Holds>
__device__ void mark_columns(u32* words, int columns, Holds holds) {
  for (int first = 0; first < columns; first += warp_size) {
    const int j = first + lane_in_warp();
    const u32 word = __ballot_sync(whole_warp, j < columns && holds(j));
    if (lane_in_warp() == 0) words[first / warp_size] = word;
  }
}

}  // namespace admit::detail
