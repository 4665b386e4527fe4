/// Thrust merges the statistics, a warp to a line.
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system_error.h>
#include <thrust/transform_reduce.h>

#include <limits>

#include "admit/error.hpp"
#include "kernels/transform/statistics.hpp"
#include "launch.cuh"

namespace admit::detail {
namespace {

/// Thrust's temporary memory comes from the context.
struct scratch_allocator {
  using value_type = char;
  const executor* on;

  char* allocate(std::ptrdiff_t bytes) const { return static_cast<char*>(on->allocate(bytes)); }
  void deallocate(char* memory, std::size_t bytes) const { on->deallocate(memory, bytes); }
};

// ptxas fits Thrust's kernel into its registers with 32-bit divisions on sm_120, and with 64-bit
// ones on sm_90.
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 1200
using line_number = u32;
#else
using line_number = i64;
#endif

template <class T>
struct survey_by_lanes {
  statistics_line<T> each;

  __host__ __device__ array_statistics<T> operator()(u64 thread) const {
    return each(static_cast<line_number>(thread / warp_size),
                {static_cast<int>(thread % warp_size), warp_size});
  }
};

template <class T>
array_statistics<T> gather_statistics(const executor& on, const statistics_line<T>& each) {
  if (each.d.lines() > std::numeric_limits<u32>::max())
    throw input_error("an array with more than 2^32 lines is too large for a device");
  const device_scope scope(on);
  scratch_allocator allocator{&on};
  const thrust::counting_iterator<u64> first(0);
  try {
    return thrust::transform_reduce(thrust::cuda::par_nosync(allocator).on(on.stream()), first,
                                    first + each.d.lines() * warp_size, survey_by_lanes<T>{each},
                                    array_statistics<T>{}, merge_statistics{});
  } catch (const thrust::system_error& failure) {
    check(static_cast<cudaError_t>(failure.code().value()), "running Thrust");
    throw;
  }
}

}  // namespace

template <class T>
statistics_kernels<T> statistics_kernels<T>::cuda() {
  return {gather_statistics<T>};
}
template statistics_kernels<i64> statistics_kernels<i64>::cuda();
template statistics_kernels<double> statistics_kernels<double>::cuda();

}  // namespace admit::detail
