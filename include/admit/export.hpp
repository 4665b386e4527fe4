#pragma once

/// Marks the symbols that a shared build exports; all others are hidden.
#define ADMIT_API __attribute__((visibility("default")))

/// Marks the small functions that kernels may call too.
#ifdef __CUDACC__
#define ADMIT_HOST_DEVICE __host__ __device__
#else
#define ADMIT_HOST_DEVICE
#endif
