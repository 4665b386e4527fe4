/// A warp takes a row, so that a ballot gives one word of its mask.
#include "kernels/algebraic/keys.hpp"
#include "launch.cuh"

namespace admit::detail {
namespace {

__global__ void mark_keys_kernel(mark_job job) {
  const i64 line = warp_in_grid();
  if (line >= job.count * job.layout.rows) return;
  const i64* v = job.v_of(line);
  mark_columns(job.mask_of(line), job.layout.columns, [&](int j) { return job.holds(line, v, j); });
}

void mark_keys(const executor& on, const mark_job& job) {
  launch(on, mark_keys_kernel, launch_shape::for_warps(job.count * job.layout.rows), job);
}

}  // namespace

key_kernels key_kernels::cuda() { return {mark_keys, launch_lines}; }

template <class T>
key_source_kernels<T> key_source_kernels<T>::cuda() {
  return {launch_lines, launch_lines};
}
#define ADMIT_INSTANTIATE(T) template key_source_kernels<T> key_source_kernels<T>::cuda()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
