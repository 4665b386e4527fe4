/// Thrust merges the surveys, a warp to a line.
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system_error.h>
#include <thrust/transform_reduce.h>

#include "kernels/survey.hpp"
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

template <class T>
struct survey_by_lanes {
  survey_line<T> each;

  __host__ __device__ survey<T> operator()(u64 thread) const {
    return each(static_cast<i64>(thread / warp_size),
                {static_cast<int>(thread % warp_size), warp_size});
  }
};

template <class T>
survey<T> run_survey(const executor& on, const survey_line<T>& each) {
  const device_scope scope(on);
  scratch_allocator allocator{&on};
  const thrust::counting_iterator<u64> first(0);
  try {
    return thrust::transform_reduce(thrust::cuda::par_nosync(allocator).on(on.stream()), first,
                                    first + each.d.lines() * warp_size, survey_by_lanes<T>{each},
                                    survey<T>{}, merge_surveys{});
  } catch (const thrust::system_error& failure) {
    check(static_cast<cudaError_t>(failure.code().value()), "running Thrust");
    throw;
  }
}

}  // namespace

template <class T>
survey_kernels<T> survey_kernels<T>::cuda() {
  return {run_survey<T>};
}
template survey_kernels<i64> survey_kernels<i64>::cuda();
template survey_kernels<double> survey_kernels<double>::cuda();

}  // namespace admit::detail
