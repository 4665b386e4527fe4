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

}  // namespace admit::detail
