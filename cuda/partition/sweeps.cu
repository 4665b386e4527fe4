/// A warp scales a class.
#include "kernels/partition/sweeps.hpp"
#include "warp.cuh"

namespace admit::detail {
namespace {

__global__ void scale_listed_kernel(class_lists lists, int first, int last, float overshoot) {
  if (warp_in_grid() >= last - first) return;
  const int one = first + static_cast<int>(warp_in_grid());
  const int begin = lists.starts[one] + lane_in_warp();
  const int end = lists.starts[one + 1];
  float sum = 0;
  for (int at = begin; at < end; at += warp_size) sum += lists.weights[lists.members[at]];
  sum = reduce_warp(sum, [](float a, float b) { return a + b; });
  const float factor =
      __shfl_sync(whole_warp, lane_in_warp() == 0 ? lists.rescale(one, sum, overshoot) : 0.0F, 0);
  for (int at = begin; at < end; at += warp_size) lists.weights[lists.members[at]] *= factor;
}

void scale_listed(const executor& on, const class_lists& lists, int first, int last,
                  float overshoot) {
  launch(on, scale_listed_kernel, launch_shape::for_warps(last - first), lists, first, last,
         overshoot);
}

}  // namespace

sweep_kernels sweep_kernels::cuda() { return {scale_listed}; }

}  // namespace admit::detail
