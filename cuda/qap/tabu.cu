/// A thread block runs a search.
#include "kernels/qap/tabu.hpp"
#include "runtime/buffer.hpp"
#include "warp.cuh"

namespace admit::detail {
namespace {

template <class Real>
struct block_team {
  __device__ static void meet() { __syncthreads(); }
  __device__ static tabu_move<Real> best(tabu_move<Real> own) {
    __shared__ ranked<Real> of_warps[block_size / warp_size];
    const ranked<Real> found = warp_best<Real>({own.change, own.swap});
    if (lane_in_warp() == 0) of_warps[warp_in_block()] = found;
    __syncthreads();
    ranked<Real> least = of_warps[0];
    for (const ranked<Real>& each : of_warps) least = each.before(least) ? each : least;
    __syncthreads();
    return {least.value, least.rank};
  }
};

template <class Real>
__global__ void tabu_kernel(tabu_batch<Real> batch, Real* placed, i32* barred, i32* permutations) {
  const i64 search = blockIdx.x;
  const i64 n = batch.costs.n;
  run_tabu_search(batch, search, placed + search * n * n, barred + search * n * n,
                  permutations + search * n, share{thread_in_block(), block_size},
                  block_team<Real>());
}

template <class Real>
void search_all(const executor& on, const tabu_batch<Real>& batch) {
  const buffer<i32> permutations(on, batch.count * batch.costs.n);
  const buffer<i32> barred(on, permutations.size() * batch.costs.n);
  const buffer<Real> placed(on, barred.size());
  launch(on, tabu_kernel<Real>, {batch.count}, batch, placed.data(), barred.data(),
         permutations.data());
}

}  // namespace

template <class Real>
tabu_kernels<Real> tabu_kernels<Real>::cuda() {
  return {search_all<Real>};
}
template tabu_kernels<float> tabu_kernels<float>::cuda();
template tabu_kernels<double> tabu_kernels<double>::cuda();

}  // namespace admit::detail
