/// A thread block solves a problem. Costs of 32 bits get a warp that works in registers. Others get
/// one warp if they are narrow, and else eight.
#include "lap/block_paths.cuh"
#include "lap/warp_paths.cuh"
#include "runtime/buffer.hpp"

namespace admit::detail {
namespace {

constexpr int widest_for_a_warp = 128;
constexpr int wide_block = 256;
/// What every architecture gives without an opt-in, less the static part.
constexpr i64 most_shared_bytes = i64{47} * 1024;
/// Problems that work in global memory share this many workspaces.
constexpr i64 most_workspaces = 512;

/// The solver reads along the longer side. Where that is not the contiguous one, the matrix is
/// transposed into shared memory, with an odd pitch that spreads a column over all banks.
template <int Threads, class T>
__device__ void turn_over(cost_matrix<T>& costs, T* copy) {
  const int pitch = costs.columns | 1;
  for (int at = thread_in_block(); at < costs.rows * costs.columns; at += Threads) {
    const int i = at % costs.rows;
    const int j = at / costs.rows;
    copy[i * pitch + j] = costs.row(i)[j * costs.column_stride];
  }
  costs.data = copy;
  costs.row_stride = pitch;
  costs.column_stride = 1;
  __syncthreads();
}

/// With `Slots`, the block's solver only takes what the warp's gives up on.
template <class T, int Threads, bool InShared, int Slots = 0>
__global__ __launch_bounds__(Threads, 1) void fused_kernel(cost_batch<T> batch,
                                                           batch_answer<wide_t<T>> out,
                                                           bool room_to_turn, u64* workspaces) {
  extern __shared__ u64 shared_workspace[];
  __shared__ typename block_path_solver<T, Threads>::shared_state shared;
  const i64 words = workspace_size(batch.short_side(), batch.long_side());
  u64* workspace = InShared ? shared_workspace : workspaces + blockIdx.x * words;
  for (i64 problem = blockIdx.x; problem < batch.count(); problem += gridDim.x) {
    cost_matrix<T> costs = batch.matrix(problem);
    if (InShared && room_to_turn && costs.column_stride != 1) {
      turn_over<Threads>(costs, reinterpret_cast<T*>(workspace + words));
    }
    if constexpr (Slots > 0) {
      const bool solved = warp_path_solver<T, Slots>(costs, workspace).solve(out.from(problem));
      __syncthreads();
      if (solved) continue;
    }
    block_path_solver<T, Threads>(costs, workspace, shared).solve(out.from(problem));
  }
}

/// The kernel for a workspace in shared memory, and its threads.
template <class T>
auto kernel_for(int columns) {
  if constexpr (sizeof(T) == 4) {
    if (columns <= 32) return std::pair(&fused_kernel<T, warp_size, true, 1>, warp_size);
    if (columns <= 64) return std::pair(&fused_kernel<T, warp_size, true, 2>, warp_size);
    if (columns <= 128) return std::pair(&fused_kernel<T, warp_size, true, 4>, warp_size);
    if (columns <= 320) return std::pair(&fused_kernel<T, warp_size, true, 10>, warp_size);
    if (columns <= 512) return std::pair(&fused_kernel<T, warp_size, true, 16>, warp_size);
    if (columns <= 1024) return std::pair(&fused_kernel<T, warp_size, true, 32>, warp_size);
  } else if (columns <= widest_for_a_warp) {
    return std::pair(&fused_kernel<T, warp_size, true>, warp_size);
  }
  return std::pair(&fused_kernel<T, wide_block, true>, wide_block);
}

template <class T>
void solve(const executor& on, const cost_batch<T>& batch, const batch_answer<wide_t<T>>& out) {
  const i64 words = workspace_size(batch.short_side(), batch.long_side());
  const i64 blocks = smaller<i64>(batch.count(), infinity<i32>);
  std::size_t bytes = words * sizeof(u64);
  if (bytes > most_shared_bytes) {
    const i64 count = smaller(blocks, most_workspaces);
    const buffer<u64> workspaces(on, count * words);
    return launch(on, fused_kernel<T, wide_block, false>, {count, wide_block}, batch, out, false,
                  workspaces.data());
  }
  const std::size_t copy = sizeof(T) * batch.short_side() * (batch.long_side() | 1);
  const bool turn =
      (batch.mixed() || batch.matrix(0).column_stride != 1) && bytes + copy <= most_shared_bytes;
  if (turn) bytes += copy;
  const auto [kernel, threads] = kernel_for<T>(batch.long_side());
  launch(on, kernel, {blocks, threads, bytes}, batch, out, turn, static_cast<u64*>(nullptr));
}

}  // namespace

template <class T>
shortest_path_kernels<T> shortest_path_kernels<T>::cuda() {
  return {detail::solve};
}
#define ADMIT_INSTANTIATE(T) template shortest_path_kernels<T> shortest_path_kernels<T>::cuda()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
