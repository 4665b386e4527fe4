/// A thread block solves a problem: one warp a narrow one, eight a wide one. Each thread owns the
/// columns j ≡ its number, so a scan needs no barrier but that of its minimum.
#include <cub/block/block_reduce.cuh>

#include "kernels/lap/shortest_paths.hpp"
#include "lap/rows.cuh"
#include "runtime/buffer.hpp"

namespace admit::detail {
namespace {

constexpr int widest_for_a_warp = 128;
constexpr int wide_block = 256;
/// What every architecture gives without an opt-in, less the static part.
constexpr i64 most_shared_bytes = i64{47} * 1024;
/// Problems that work in global memory share this many workspaces.
constexpr i64 most_workspaces = 512;

/// A free column ranks before a matched one, and then the lowest first.
constexpr u32 matched_rank = 1U << 31;

struct nearer {
  template <class Wide>
  __device__ ranked<Wide> operator()(const ranked<Wide>& a, const ranked<Wide>& b) const {
    return b.before(a) ? b : a;
  }
};

/// In 64-bit words.
__host__ __device__ i64 workspace_size(i64 rows, i64 columns) {
  return rows + 2 * columns + ceil_div(rows + 2 * columns, 2);
}

template <class T, int Threads>
class path_solver {
 public:
  using wide = wide_t<T>;
  using reducer = cub::BlockReduce<ranked<wide>, Threads>;
  struct shared_state {
    typename reducer::TempStorage reduction;
    ranked<wide> nearest;
  };

  __device__ path_solver(const cost_matrix<T>& costs, u64* workspace, shared_state& shared)
      : costs_(costs),
        shared_(shared),
        u_(reinterpret_cast<wide*>(workspace)),
        v_(u_ + costs.rows),
        distance_(v_ + costs.columns),
        previous_(reinterpret_cast<i32*>(distance_ + costs.columns)),
        row_of_(previous_ + costs.columns),
        column_of_(row_of_ + costs.columns) {}

  __device__ void solve(const batch_answer<wide>& out) {
    status outcome = costs_.rows < 0 ? status::invalid : reduce();
    for (int row = 0; outcome == status::optimal && row < costs_.rows; ++row) {
      if (!match(row)) outcome = status::infeasible;
    }
    write_answer(costs_, outcome, {column_of_, row_of_, u_, v_}, out, {thread_in_block(), Threads});
    __syncthreads();
  }

 private:
  /// A finished column keeps its predecessor as the complement.
  static __device__ bool is_done(i32 previous) { return previous < 0; }

  __device__ status reduce() {
    u32 flags = 0;
    for (int i = warp_in_block(); i < costs_.rows; i += Threads / warp_size) {
      wide least = 0;
      flags |= check_row(costs_, i, least);
      if (lane_in_warp() != 0) continue;
      u_[i] = least;
      column_of_[i] = -1;
    }
    if (__syncthreads_or(flags & flag_invalid)) return status::invalid;
    if (__syncthreads_or(flags)) return status::infeasible;
    const bool square = costs_.reduces_columns();
    for (int j = thread_in_block(); j < costs_.columns; j += Threads) {
      wide least = square ? infinity<wide> : 0;
      for (int i = 0; square && i < costs_.rows; ++i) {
        least = smaller(least, costs_.at(i, j) - u_[i]);
      }
      if (is_forbidden(least)) flags = flag_infeasible;
      v_[j] = least;
      row_of_[j] = -1;
    }
    return __syncthreads_or(flags) ? status::infeasible : status::optimal;
  }

  /// Shortens the distances through one row, and returns the nearest unfinished column.
  __device__ ranked<wide> scan(int row, wide reach, bool first) {
    const wide offset = reach - u_[row];
    const T* entries = costs_.row(row);
    ranked<wide> best{infinity<wide>, infinity<u32>};
    for (int j = thread_in_block(); j < costs_.columns; j += Threads) {
      if (!first && is_done(previous_[j])) continue;
      wide distance = (costs_.rules.read(entries[j * costs_.column_stride]) - v_[j]) + offset;
      if (first || distance < distance_[j]) {
        distance_[j] = distance;
        previous_[j] = row;
      } else {
        distance = distance_[j];
      }
      best = nearer()(best, {distance, (row_of_[j] < 0 ? 0 : matched_rank) + j});
    }
    if constexpr (Threads == warp_size) return warp_best(best);
    __syncthreads();  // Everyone has read the last result.
    best = reducer(shared_.reduction).Reduce(best, nearer());
    if (thread_in_block() == 0) shared_.nearest = best;
    __syncthreads();
    return shared_.nearest;
  }

  /// Dijkstra's search. Each step finishes a column, and at most `start` of them are matched.
  __device__ bool match(int start) {
    wide reach = 0;
    int sink = 0;
    for (int row = start, step = 0; row >= 0 && step <= start; ++step) {
      const ranked<wide> nearest = scan(row, reach, step == 0);
      reach = nearest.value;
      if (is_forbidden(reach)) return false;
      sink = static_cast<i32>(nearest.rank % matched_rank);
      if (sink % Threads == thread_in_block()) previous_[sink] = ~previous_[sink];
      row = row_of_[sink];
    }
    __syncthreads();  // The last scan has read its row's dual.

    for (int j = thread_in_block(); j < costs_.columns; j += Threads) {
      if (!is_done(previous_[j]) || j == sink) continue;
      u_[row_of_[j]] += reach - distance_[j];
      v_[j] -= reach - distance_[j];
    }
    __syncthreads();
    if (thread_in_block() == 0) {
      u_[start] += reach;
      augment(column_of_, row_of_, sink, [&](int j) { return ~previous_[j]; });
    }
    __syncthreads();
    return true;
  }

  const cost_matrix<T>& costs_;
  shared_state& shared_;
  wide* u_;
  wide* v_;
  wide* distance_;
  i32* previous_;
  i32* row_of_;
  i32* column_of_;
};

/// The solver reads along the longer side. Where that is not the contiguous one, the matrix is
/// turned over into shared memory, with an odd pitch that spreads a column over all banks.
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

template <class T, int Threads, bool InShared>
__global__ __launch_bounds__(Threads, 1) void fused_kernel(cost_batch<T> batch,
                                                           batch_answer<wide_t<T>> out,
                                                           bool room_to_turn, u64* workspaces) {
  extern __shared__ u64 shared_workspace[];
  __shared__ typename path_solver<T, Threads>::shared_state shared;
  const i64 words = workspace_size(batch.short_side(), batch.long_side());
  u64* workspace = InShared ? shared_workspace : workspaces + blockIdx.x * words;
  for (i64 problem = blockIdx.x; problem < batch.count(); problem += gridDim.x) {
    cost_matrix<T> costs = batch.matrix(problem);
    if (InShared && room_to_turn && costs.column_stride != 1) {
      turn_over<Threads>(costs, reinterpret_cast<T*>(workspace + words));
    }
    path_solver<T, Threads>(costs, workspace, shared).solve(out.from(problem));
  }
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
  const bool narrow = batch.long_side() <= widest_for_a_warp;
  launch(on, narrow ? fused_kernel<T, warp_size, true> : fused_kernel<T, wide_block, true>,
         {blocks, narrow ? warp_size : wide_block, bytes}, batch, out, turn,
         static_cast<u64*>(nullptr));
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
