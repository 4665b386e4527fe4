/// Not for direct use. The few names that the public templates share with the library's kernels.
#pragma once

#include <cstdint>

/// Marks the small functions that kernels may call too.
#ifdef __CUDACC__
#define ADMIT_HOST_DEVICE __host__ __device__
#else
#define ADMIT_HOST_DEVICE
#endif

namespace admit::detail {

using i32 = std::int32_t;
using i64 = std::int64_t;
using u32 = std::uint32_t;

/// One worker's share of a loop: the items `first`, `first + step` and so on.
struct share {
  int first = 0;
  int step = 1;
};

}  // namespace admit::detail
