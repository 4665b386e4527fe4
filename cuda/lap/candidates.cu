/// A warp reads a row once. Each lane keeps its four best entries in registers, and the warp then
/// takes the best of all until it has enough, or a lane cannot tell what its next would be.
#include "kernels/lap/candidates.hpp"
#include "warp.cuh"

namespace admit::detail {
namespace {

constexpr int kept = 4;

template <class Wide>
using shortlist = std::array<ranked<Wide>, kept>;

template <class Wide>
__device__ void insert(shortlist<Wide>& best, ranked<Wide> entry) {
  if (!entry.before(best[kept - 1])) return;
#pragma unroll
  for (int place = 0; place < kept; ++place) {
    const ranked<Wide> held = best[place];
    if (!entry.before(held)) continue;
    best[place] = entry;
    entry = held;
  }
}

template <class Matrix>
__global__ void select_kernel(Matrix costs, selection<typename Matrix::wide> job) {
  using wide = typename Matrix::wide;
  constexpr ranked<wide> none{forbidden<wide>, 0};
  if (warp_in_grid() >= job.count) return;
  const int i = job.rows[warp_in_grid()];
  const int entries = costs.entries(i);
  const int first = job.first_entry(i, entries);

  // The rank wraps, so that the entries from `first` on come first.
  shortlist<wide> best{none, none, none, none};
  int invalid = -1;
  for (int entry = lane_in_warp(); entry < entries; entry += warp_size) {
    const wide stored = costs.stored(i, entry);
    const int j = costs.column(i, entry);
    if (!costs.rules.accepts(stored)) invalid = j;
    if (invalid < 0)
      insert(best, {costs.rules.read(stored) - job.v[j], static_cast<u32>(entry - first)});
  }

  // Lane k gets the kth candidate.
  int slice = -1;
  int count = 0;
  ranked<wide> next = none;
  for (int given = 0;; ++count) {
    next = warp_best(best[0]);
    if (is_forbidden(next.value) || count == most_candidates) break;
    const auto entry = static_cast<int>(next.rank + first);
    if (entry % warp_size == lane_in_warp()) {
      best = {best[1], best[2], best[3], none};
      ++given;
    }
    if (__any_sync(whole_warp, given == kept)) break;
    if (lane_in_warp() == count) slice = entry;
  }

  candidate_row<wide>& out = job.out[warp_in_grid()];
  if (lane_in_warp() < most_candidates) {
    out.columns[lane_in_warp()] = slice < 0 ? 0 : costs.column(i, slice);
    out.costs[lane_in_warp()] = slice < 0 ? 0 : costs.rules.read(costs.stored(i, slice));
  }
  invalid = reduce_warp(invalid, ::cuda::maximum<>());
  if (lane_in_warp() != 0) return;
  out.floor = next.value;
  out.count = count;
  out.invalid = invalid;
}

template <class Matrix>
void select(const executor& on, const Matrix& costs, const selection<typename Matrix::wide>& job) {
  launch(on, select_kernel<Matrix>, launch_shape::for_warps(job.count), costs, job);
}

}  // namespace

template <class Matrix>
candidate_kernels<Matrix> candidate_kernels<Matrix>::cuda() {
  return {detail::select<Matrix>};
}
#define ADMIT_INSTANTIATE(Matrix) \
  template candidate_kernels<Matrix> candidate_kernels<Matrix>::cuda()
ADMIT_FOR_EACH_MATRIX(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

template <class T>
dense_row_kernels<T> dense_row_kernels<T>::cuda() {
  return {launch_lines, launch_lines};
}
#define ADMIT_INSTANTIATE(T) template dense_row_kernels<T> dense_row_kernels<T>::cuda()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
