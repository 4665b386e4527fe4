/// Shortest augmenting paths by a thread block, in 64-bit numbers and on any costs. Each thread
/// owns the columns j ≡ its number, so a scan needs no barrier but that of its minimum.
#pragma once

#include <cub/block/block_reduce.cuh>

#include "kernels/lap/shortest_paths.hpp"
#include "lap/rows.cuh"

namespace admit::detail {

/// A free column ranks before a matched one, and then the lowest first.
inline constexpr u32 matched_rank = 1U << 31;

struct nearer {
  template <class Wide>
  __device__ ranked<Wide> operator()(const ranked<Wide>& a, const ranked<Wide>& b) const {
    return b.before(a) ? b : a;
  }
};

/// In 64-bit words.
__host__ __device__ inline i64 workspace_size(i64 rows, i64 columns) {
  return rows + 2 * columns + ceil_div(rows + 2 * columns, 2);
}

template <class T, int Threads>
class block_path_solver {
 public:
  using wide = wide_t<T>;
  using reducer = cub::BlockReduce<ranked<wide>, Threads>;
  struct shared_state {
    typename reducer::TempStorage reduction;
    ranked<wide> nearest;
  };

  __device__ block_path_solver(const cost_matrix<T>& costs, u64* workspace, shared_state& shared)
      : costs_(costs),
        shared_(shared),
        u_(reinterpret_cast<wide*>(workspace)),
        v_(u_ + costs.rows),
        distance_(v_ + costs.columns),
        previous_(reinterpret_cast<i32*>(distance_ + costs.columns)),
        row_of_(previous_ + costs.columns),
        column_of_(row_of_ + costs.columns) {}

  __device__ void solve(const batch_answer<wide>& out) {
    const cost_matrix<T> given = costs_;
    cost_scales<wide> scales;
    int dear_pairs = 0;
    batch_answer<wide> wanted = out;
    // A second turn shrinks a big-M cost that the optimum needs, beside which doubles have lost the
    // others' digits. The duals stay, since at that cost's scale nothing changes.
#pragma unroll 1
    for (int turn = 0; turn < 2; ++turn) {
      const status outcome = match_all();
      if (turn == 1 &&
          (outcome != status::optimal || count_pairs_from(given, scales.max_cost) != dear_pairs))
        break;
      write_answer(given, outcome, {column_of_, row_of_, u_, v_}, wanted,
                   {thread_in_block(), Threads});
      if (turn == 1 || !(std::is_floating_point_v<T> && out.is_final) || outcome != status::optimal)
        break;
      for (int i = 0; i < given.rows; ++i) scales.add(given.at(i, column_of_[i]));
      if (!scales.has_big_m()) break;
      dear_pairs = count_pairs_from(given, scales.max_cost);
      costs_.rules.highest = scales.max_cost - scales.max_cost / (i64{1} << 52);
      costs_.rules.replacement = 4 * given.rows * scales.rest;
      wanted.row_duals = wanted.column_duals = nullptr;
      __syncthreads();
    }
    __syncthreads();
  }

 private:
  __device__ status match_all() {
    status outcome = costs_.rows < 0 ? status::invalid : reduce();
    for (int row = 0; outcome == status::optimal && row < costs_.rows; ++row) {
      if (!match(row)) outcome = status::infeasible;
    }
    return outcome;
  }

  /// The chosen pairs of this cost, or -1 if one is dearer.
  __device__ int count_pairs_from(const cost_matrix<T>& given, wide cost) const {
    int count = 0;
    for (int i = 0; i < given.rows; ++i) {
      if (given.at(i, column_of_[i]) > cost) return -1;
      count += given.at(i, column_of_[i]) == cost ? 1 : 0;
    }
    return count;
  }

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

  cost_matrix<T> costs_;
  shared_state& shared_;
  wide* u_;
  wide* v_;
  wide* distance_;
  i32* previous_;
  i32* row_of_;
  i32* column_of_;
};

}  // namespace admit::detail
