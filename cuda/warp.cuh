/// Reductions over a warp.
#pragma once

#include <cub/warp/warp_reduce.cuh>

#include "launch.cuh"

namespace admit::detail {

/// Lane 0 gets the result. A whole warp reduces by shuffles, so CUB's storage is empty.
template <class T, class Merge>
__device__ T reduce_warp(T value, Merge merge) {
  using reducer = cub::WarpReduce<T>;
  __shared__ typename reducer::TempStorage unused;
  return reducer(unused).Reduce(value, merge);
}

/// Every lane gets the result.
template <class T>
__device__ T warp_minimum(T value) {
  return __shfl_sync(whole_warp, reduce_warp(value, ::cuda::minimum<>()), 0);
}

/// Every lane gets the result.
template <class T>
__device__ T warp_sum(T value) {
  return __shfl_sync(whole_warp, reduce_warp(value, ::cuda::std::plus<>()), 0);
}

__device__ inline int lowest_bit(u32 set) { return __clz(static_cast<int>(__brev(set))); }

/// The least value of a warp, and the lowest lane that has it.
template <class T>
struct lane_minimum {
  T value;
  int lane;
};

/// Every lane gets the result. From sm_80 on this is one instruction.
__device__ inline u32 warp_least(u32 value) {
#if __CUDA_ARCH__ >= 800
  return __reduce_min_sync(whole_warp, value);
#else
#pragma unroll
  for (int distance = warp_size / 2; distance > 0; distance /= 2)
    value = min(value, __shfl_xor_sync(whole_warp, value, distance));
  return value;
#endif
}

/// The upper halves mostly decide.
__device__ inline lane_minimum<u64> warp_least(u64 value) {
  const auto high = static_cast<u32>(value >> 32);
  const auto low = static_cast<u32>(value);
  const u32 least = warp_least(high);
  u32 lanes = __ballot_sync(whole_warp, high == least);
  if ((lanes & (lanes - 1)) != 0)
    lanes &= __ballot_sync(whole_warp, low == warp_least(high == least ? low : ~0U));
  const int lane = lowest_bit(lanes);
  return {u64{least} << 32 | __shfl_sync(whole_warp, low, lane), lane};
}

/// A value, and a rank that settles ties.
template <class Wide>
struct ranked {
  Wide value;
  u32 rank;

  [[nodiscard]] __device__ bool before(const ranked& other) const {
    return value < other.value || (value == other.value && rank < other.rank);
  }
};

/// Every lane gets the result.
template <class Wide>
__device__ ranked<Wide> warp_best(ranked<Wide> own) {
  const Wide least = warp_minimum(own.value);
  return {least, warp_minimum(own.value == least ? own.rank : ~0U)};
}

}  // namespace admit::detail
