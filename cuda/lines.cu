/// The line operations, a warp to a line.
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system_error.h>
#include <thrust/transform_reduce.h>

#include "kernels/lines.hpp"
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

template <class Operation>
__global__ void lines_kernel(Operation operation, i64 lines) {
  if (const i64 line = warp_in_grid(); line < lines)
    operation(line, share{lane_in_warp(), warp_size});
}

void for_each(const executor& on, i64 lines, i64 /*length*/, const line_operation& operation) {
  const auto run = [&]<class Operation>(const Operation& each) {
    launch(on, lines_kernel<Operation>, launch_shape::for_warps(lines), each, lines);
  };
  std::visit(run, operation);
}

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

line_kernels line_kernels::cuda() { return {detail::for_each}; }

template <class T>
survey_kernels<T> survey_kernels<T>::cuda() {
  return {run_survey<T>};
}
template survey_kernels<i64> survey_kernels<i64>::cuda();
template survey_kernels<double> survey_kernels<double>::cuda();

}  // namespace admit::detail
