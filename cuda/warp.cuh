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
