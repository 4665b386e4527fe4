/// Jonker and Volgenant's method by one warp, for costs of 32 bits: column reduction, augmenting
/// row reduction, and shortest paths. Each lane keeps `Slots` columns in registers.
///
/// It works on the costs in fixed point, exactly, and so without doubles. It gives up on a problem
/// that does not fit in 50 bits, or that is infeasible or invalid.
#pragma once

#include <array>
#include <bit>

#include "kernels/lap/shortest_paths.hpp"
#include "lap/fixed_point_reader.cuh"

namespace admit::detail {

/// A key is a distance, then a bit that says that the column is matched, then its slot. A finished
/// column has the top bit too: as a signed number no key improves on it, and as an unsigned one it
/// is never the least.
template <class T, int Slots>
class warp_path_solver {
 public:
  using wide = wide_t<T>;

  /// The workspace lies in shared memory, and is no larger than `block_path_solver`'s.
  __device__ warp_path_solver(const cost_matrix<T>& costs, u64* workspace)
      : costs_(costs),
        reader_(costs.rules),
        lane_(lane_in_warp()),
        u_(reinterpret_cast<i64*>(workspace)),
        row_of_(reinterpret_cast<i32*>(u_ + costs.rows + costs.columns)),
        column_of_(row_of_ + costs.columns),
        previous_(column_of_ + costs.rows),
        first_(costs.data + min(lane_, costs.columns - 1) * costs.column_stride),
        last_slot_(max(costs.columns - 1 - lane_, 0) / warp_size) {}

  /// Returns false, having written nothing, if it gives up.
  __device__ bool solve(const batch_answer<wide>& out) {
    if (costs_.rows <= 0 || !reduce_columns()) return false;
    reduce_rows();
    for (int first = 0; first < costs_.rows; first += warp_size) {
      for (u32 rows = free_rows(first); rows != 0; rows &= rows - 1) {
        if (!match(first + lowest_bit(rows))) return false;
      }
    }
    auto* u = reinterpret_cast<wide*>(u_);
    wide* v = u + costs_.rows;
    for (int i = lane_; i < costs_.rows; i += warp_size) u[i] = reader_.value(u_[i]);
    for_each_column([&](int slot, int j) { v[j] = reader_.value(-distance_of(bias_[slot])); });
    __syncwarp();
    write_answer(costs_, status::optimal, {column_of_, row_of_, u, v}, out, {lane_, warp_size});
    return true;
  }

 private:
  static constexpr int slot_bits = std::bit_width(static_cast<u32>(Slots - 1));
  static constexpr i64 matched_bit = 1 << slot_bits;
  static constexpr int rank_bits = slot_bits + 1;
  using reader = fixed_point_reader<T, rank_bits>;
  static constexpr i64 finished_bit = std::numeric_limits<i64>::min();
  /// Duals below this are exact as doubles, and keep the keys of allowed pairs below `unreachable`.
  static constexpr i64 dual_limit = i64{1} << (rank_bits < 6 ? 53 + rank_bits : 58);
  static constexpr i64 unreachable = i64{1} << 60;
  static constexpr i64 absent = i64{1} << 61;
  /// A free row's dual, which keeps all its keys positive.
  static constexpr i64 free_dual = -(i64{1} << (reader::bits + rank_bits));
  /// Row reduction follows each free row for at most this many steps.
  static constexpr int longest_chain = 4;

  static __device__ i64 distance_of(i64 key) { return key & -(1 << rank_bits); }
  static __device__ int column_of(const lane_minimum<u64>& found) {
    return static_cast<int>(found.value & (matched_bit - 1)) * warp_size + found.lane;
  }

  /// The row of a column's least cost, or that from which it was reached. The widest problems have
  /// no registers left for it.
  __device__ i32& from(int slot) {
    return Slots > 16 ? previous_[slot * warp_size + lane_] : from_[slot];
  }

  template <class Visit>
  __device__ void for_each_column(Visit visit) {
#pragma unroll
    for (int slot = 0; slot < Slots; ++slot) {
      if (const int j = slot * warp_size + lane_; j < costs_.columns) visit(slot, j);
    }
  }

  /// A slot past the end repeats the lane's last cost.
  template <class Visit>
  __device__ void read_row(int i, Visit visit) {
    const T* entry = first_ + i * costs_.row_stride;
    const i64 step = warp_size * costs_.column_stride;
    int last = last_slot_;
    // Or the compiler would keep each slot's step in registers, and run out of them.
    if constexpr (Slots > 16) asm volatile("" : "+r"(last));
#pragma unroll
    for (int slot = 0; slot < Slots; ++slot) {
      visit(slot, reader_.oriented(*entry));
      entry += slot < last ? step : 0;
    }
  }

  __device__ u32 free_rows(int first) const {
    const u32 rows =
        __ballot_sync(whole_warp, first + lane_ < costs_.rows && column_of_[first + lane_] < 0);
    __syncwarp();
    return rows;
  }

  /// In a square, each column's dual is its least cost, and that row takes its lowest such column.
  __device__ bool reduce_columns() {
    std::array<typename reader::oriented_type, Slots> least{};
#pragma unroll
    for (auto& each : least) each = infinity<typename reader::oriented_type>;
    for (int i = 0; i < costs_.rows; ++i) {
      read_row(i, [&](int slot, auto cost) {
        reader_.measure(cost);
        if (cost < least[slot] || (Slots > 16 && i == 0)) from(slot) = i;
        least[slot] = smaller(least[slot], cost);
      });
    }
    if (!reader_.choose_scale(costs_.rules)) return false;
    const bool square = costs_.reduces_columns();
    for (int i = lane_; i < costs_.rows; i += warp_size) {
      u_[i] = free_dual;
      column_of_[i] = -1;
    }
    __syncwarp();
    for_each_column([&](int slot, int j) {
      if (square) atomicMin(reinterpret_cast<u32*>(column_of_ + from(slot)), j);
    });
    __syncwarp();
#pragma unroll
    for (i64& each : bias_) each = absent;
    bool allowed = true;
    for_each_column([&](int slot, int j) {
      const i64 dual = square ? reader_.key(least[slot]) : 0;
      const bool taken = square && column_of_[from(slot)] == j;
      allowed = allowed && dual < unreachable;
      bias_[slot] = (taken ? matched_bit : 0) + slot - dual;
      row_of_[j] = taken ? from(slot) : -1;
      if (taken) u_[from(slot)] = 0;
    });
    __syncwarp();
    return __all_sync(whole_warp, allowed);
  }

  /// A free row takes its best column. If that is matched, its dual falls to the second best's
  /// level, and the row that it had goes on.
  __device__ void reduce_rows() {
    for (int first = 0; first < costs_.rows; first += warp_size) {
      for (u32 rows = free_rows(first); rows != 0; rows &= rows - 1) {
        for (int i = first + lowest_bit(rows), chain = 0; i >= 0 && chain < longest_chain; ++chain)
          i = bid(i);
      }
    }
  }

  /// Returns the row that has become free, or -1 to end the chain.
  __device__ int bid(int i) {
    u64 best = ~u64{0};
    u64 second = best;
    read_row(i, [&](int slot, auto cost) {
      const u64 key = reader_.key(cost) + bias_[slot] - free_dual;
      second = smaller(second, larger(best, key));
      best = smaller(best, key);
    });
    const lane_minimum<u64> found = warp_least(best);
    const bool taken = (found.value & matched_bit) != 0;
    const i64 level =
        distance_of(taken ? warp_least(lane_ == found.lane ? second : best).value : found.value);
    const i64 rise = level - distance_of(found.value);
    if (static_cast<u64>(level) >= dual_limit / 2 || (taken && rise == 0)) return -1;
    const int j = column_of(found);
    const int loser = row_of_[j];
    __syncwarp();
#pragma unroll
    for (int slot = 0; slot < Slots; ++slot)
      bias_[slot] =
          slot * warp_size + lane_ == j ? (bias_[slot] + rise) | matched_bit : bias_[slot];
    if (lane_ == 0) {
      row_of_[column_of_[i] = j] = i;
      u_[i] = level + free_dual;
      if (taken) {
        column_of_[loser] = -1;
        u_[loser] = free_dual;
      }
    }
    __syncwarp();
    return loser;
  }

  /// Dijkstra's search. Each step finishes a column, so it ends.
  __device__ bool match(int start) {
    std::array<i64, Slots> keys{};
#pragma unroll
    for (i64& each : keys) each = infinity<i64>;
    lane_minimum<u64> nearest{0, 0};
    for (int i = start;; i = row_of_[column_of(nearest)]) {
      const i64 offset = distance_of(nearest.value) - u_[i];
      u64 best = ~u64{0};
      read_row(i, [&](int slot, auto cost) {
        const i64 key = reader_.key(cost) + bias_[slot] + offset;
        if (key < keys[slot]) from(slot) = i;
        keys[slot] = smaller(keys[slot], key);
        best = smaller<u64>(best, keys[slot]);
      });
      nearest = warp_least(best);
      if (nearest.value >= dual_limit) return false;
      const i64 mine = lane_ == nearest.lane ? nearest.value : infinity<i64>;
#pragma unroll
      for (i64& each : keys) each = each == mine ? mine | finished_bit : each;
      if ((nearest.value & matched_bit) == 0) break;
    }
    __syncwarp();
    return flip(start, keys, nearest);
  }

  __device__ bool flip(int start, const std::array<i64, Slots>& keys,
                       const lane_minimum<u64>& sink) {
    const i64 reach = distance_of(sink.value);
    bool fits = true;
#pragma unroll
    for (int slot = 0; slot < Slots; ++slot) {
      if (keys[slot] >= 0) continue;
      const int j = slot * warp_size + lane_;
      const i64 rise = reach - distance_of(keys[slot] & ~finished_bit);
      const i64 dual = u_[row_of_[j] < 0 ? start : row_of_[j]] += row_of_[j] < 0 ? reach : rise;
      bias_[slot] = (bias_[slot] + rise) | matched_bit;
      previous_[j] = from(slot);
      fits = fits && larger(dual, bias_[slot]) < dual_limit;
    }
    __syncwarp();
    if (lane_ == 0)
      augment(column_of_, row_of_, column_of(sink), [&](int j) { return previous_[j]; });
    __syncwarp();
    return __all_sync(whole_warp, fits);
  }

  const cost_matrix<T>& costs_;
  reader reader_;
  int lane_;
  i64* u_;
  i32* row_of_;
  i32* column_of_;
  i32* previous_;  ///< It comes last, since it may have an entry for every slot.
  const T* first_;
  int last_slot_;
  std::array<i64, Slots> bias_{};  ///< A column's rank less its dual.
  std::array<i32, Slots> from_{};
};

}  // namespace admit::detail
