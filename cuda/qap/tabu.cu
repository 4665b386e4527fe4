/// A thread block runs a search, in shared memory if that is large enough. A launch makes a bounded
/// number of moves, and leaves the state in global memory for the next.
#include "kernels/qap/tabu.hpp"
#include "runtime/buffer.hpp"
#include "runtime/run_clock.hpp"
#include "warp.cuh"

namespace admit::detail {
namespace {

/// A search updates about this many entries of its table in a launch.
constexpr i64 entries_per_launch = 1 << 23;

constexpr u32 no_swap = ~0U;

/// Entry (i, p[k]) of `table` is i's cost there beside the others, plus one of the two pairs that a
/// swap of i and k has to put right. So a swap is priced without reading the costs.
template <class Real>
struct tabu_state {
  static __host__ __device__ int pitch_for(int n) { return n | 1; }  // A column meets all banks.
  static __host__ __device__ i64 words(i64 n) {
    return ceil_div(
        (n * pitch_for(static_cast<int>(n)) + 3 * n + 1) * i64{sizeof(Real)} + 4 * n + 2 * n * n,
        8);
  }

  __device__ tabu_state(u64* memory, int n)
      : table(reinterpret_cast<Real*>(memory)),
        current(table + n * pitch_for(n)),
        flow_steps(current + n),
        excess(flow_steps + 2 * n),
        p(reinterpret_cast<i32*>(excess + 1)),
        barred(reinterpret_cast<std::uint16_t*>(p + n)) {}

  Real* table;
  Real* current;  ///< Each facility's cost where it is.
  Real* flow_steps;
  Real* excess;  ///< Over the best so far.
  i32* p;
  std::uint16_t* barred;  ///< The move until which i may not go to j.
};

/// A thread owns the columns, or the facilities, that are congruent to its number.
template <class Real>
class block_tabu_search {
 public:
  __device__ block_tabu_search(const tabu_batch<Real>& batch, u64* memory)
      : batch_(batch),
        costs_(batch.costs),
        n_(costs_.n),
        pitch_(tabu_state<Real>::pitch_for(n_)),
        s_(memory, n_),
        best_(batch.permutations + i64{blockIdx.x} * n_) {}

  /// The state must be 0.
  __device__ void start() {
    for_each_own([&](int i) { s_.p[i] = best_[i]; });
    __syncthreads();
    for_each_own([&](int j) {
      for (int i = 0; i < n_; ++i) {
        Real sum = costs_.leaders[i * costs_.pitch + j];
        for (int k = 0; costs_.terms == 0 && k < n_; ++k) sum += costs_.pair(i, j, k, s_.p[k]);
        s_.table[i * pitch_ + j] = sum;
      }
    });
    for (int at = 0; at < costs_.terms * n_; ++at) {
      const Real* flows = costs_.flows + at * costs_.pitch;
      const Real* distances = costs_.distances + (at - at % n_ + s_.p[at % n_]) * costs_.pitch;
      add_product(
          s_.flow_steps + at % 2 * n_, [&](int i) { return flows[i]; },
          [&](int j) { return distances[j]; });
    }
    __syncthreads();
    for_each_own([&](int i) {
      for (int k = 0; k < n_; ++k) s_.table[i * pitch_ + s_.p[k]] += correction(i, k, i < k);
      s_.current[i] = s_.table[i * pitch_ + s_.p[i]];
    });
    __syncthreads();
  }

  __device__ void make_move(int move) {
    const Real excess = *s_.excess;
    ranked<Real> choice{};
#pragma unroll 1
    for (Real ceiling = ceiling_;; ceiling = infinity<Real>) {
      choice = block_best(own_best(move, -excess, ceiling));
      if (choice.rank != no_swap) break;
      if (ceiling == infinity<Real>) return;
    }
    ceiling_ = larger(Real{0.95} * ceiling_, 2 * larger(choice.value, -choice.value));
    const auto r = static_cast<int>(choice.rank >> 16);
    const auto s = static_cast<int>(choice.rank & 0xFFFF);
    const int from = s_.p[r];
    const int to = s_.p[s];
    correct(r, s, -1);
    costs_.terms == 0 ? add_stored_pairs(r, s, from, to) : add_products(r, s, from, to);
    if (thread_in_block() == 0) {
      s_.barred[r * n_ + (s_.p[s] = from)] = move + batch_.tenure(blockIdx.x, move, 0);
      s_.barred[s * n_ + (s_.p[r] = to)] = move + batch_.tenure(blockIdx.x, move, 1);
      *s_.excess = larger<Real>(excess + choice.value, 0);
    }
    __syncthreads();
    for_each_own([&](int i) {
      s_.current[i] = s_.table[i * pitch_ + s_.p[i]];
      if (excess + choice.value < 0) best_[i] = s_.p[i];
    });
    correct(r, s, 1);
  }

 private:
  template <class Visit>
  __device__ void for_each_own(Visit visit) const {
    for (int i = thread_in_block(); i < n_; i += block_size) visit(i);
  }

  /// The pair of i and k as they are, or swapped. Neighbouring i read neighbouring flows.
  __device__ Real correction(int i, int k, bool as_they_are) const {
    return costs_.pair(i, s_.p[as_they_are ? i : k], k, s_.p[as_they_are ? k : i]);
  }

  /// Adds or removes the corrections that involve r or s.
  __device__ void correct(int r, int s, Real sign) {
    for_each_own([&](int i) {
#pragma unroll
      for (int turn = 0; turn < 2; ++turn) {
        const int k = turn == 0 ? r : s;
        if (i == k || i == r) continue;
        const Real same = sign * correction(i, k, true);
        const Real swapped = sign * correction(i, k, false);
        s_.table[i * pitch_ + s_.p[k]] += i < k ? same : swapped;
        s_.table[k * pitch_ + s_.p[i]] += i < k ? swapped : same;
      }
    });
    __syncthreads();
  }

  /// Two in a row need different `steps`, which hold the first factor.
  template <class Down, class Across>
  __device__ void add_product(Real* steps, Down down, Across across) {
    for_each_own([&](int i) { steps[i] = down(i); });
    __syncthreads();
    for_each_own([&](int j) {
      const Real factor = across(j);
      Real* entry = s_.table + j;
#pragma unroll 8
      for (int i = 0; i < n_; ++i, entry += pitch_) *entry += steps[i] * factor;
    });
  }

  __device__ void add_products(int r, int s, int from, int to) {
    const int pitch = costs_.pitch;
    for (int term = 0; term < costs_.terms; ++term) {
      const Real* flows = costs_.flows + term * n_ * pitch;
      const Real* distances = costs_.distances + term * n_ * pitch;
      add_product(
          s_.flow_steps + term * n_,
          [&](int i) { return flows[r * pitch + i] - flows[s * pitch + i]; },
          [&](int j) { return distances[to * pitch + j] - distances[from * pitch + j]; });
    }
  }

  __device__ void add_stored_pairs(int r, int s, int from, int to) {
    for_each_own([&](int j) {
      for (int i = 0; i < n_; ++i)
        s_.table[i * pitch_ + j] += costs_.pair(i, j, r, to) + costs_.pair(i, j, s, from) -
                                    costs_.pair(i, j, r, from) - costs_.pair(i, j, s, to);
    });
  }

  /// The best swap of the thread's facilities with lower ones that is not barred, or sets a record.
  __device__ ranked<Real> own_best(int move, Real record, Real ceiling) const {
    ranked<Real> best{ceiling, no_swap};
    for_each_own([&](int s) {
      const int there = s_.p[s];
      const Real* row = s_.table + s * pitch_;
      const Real* column = s_.table + there;
      const Real own = s_.current[s];
#pragma unroll 8
      for (int r = 0; r < s; ++r, column += pitch_) {
        const int here = s_.p[r];
        const Real change = *column + row[here] - s_.current[r] - own;
        if (change > best.value) continue;
        const ranked<Real> swap{change, static_cast<u32>(r << 16 | s)};
        if (swap.before(best) &&
            (change < record || min(s_.barred[r * n_ + there], s_.barred[s * n_ + here]) < move))
          best = swap;
      }
    });
    return best;
  }

  static __device__ ranked<Real> block_best(ranked<Real> own) {
    __shared__ ranked<Real> of_warps[block_size / warp_size];
    const ranked<Real> found = warp_best<Real>(own);
    if (lane_in_warp() == 0) of_warps[warp_in_block()] = found;
    __syncthreads();
    ranked<Real> least = of_warps[0];
    for (const ranked<Real>& each : of_warps) least = each.before(least) ? each : least;
    __syncthreads();
    return least;
  }

  const tabu_batch<Real>& batch_;
  const tabu_costs<Real>& costs_;
  int n_;
  int pitch_;
  tabu_state<Real> s_;
  i32* best_;
  /// A guess that lies above the best swap. It spares most swaps a look at `barred`.
  Real ceiling_ = 0;
};

template <class Real, bool InShared>
__global__ __launch_bounds__(block_size, 1) void tabu_kernel(tabu_batch<Real> batch, u64* states,
                                                             int first, int last) {
  extern __shared__ u64 shared_state[];
  const auto words = static_cast<int>(tabu_state<Real>::words(batch.costs.n));
  u64* saved = states + i64{blockIdx.x} * words;
  u64* state = InShared ? shared_state : saved;
  for (int at = thread_in_block(); (InShared || first == 1) && at < words; at += block_size)
    state[at] = first == 1 ? 0 : saved[at];
  __syncthreads();
  block_tabu_search<Real> search(batch, state);
  if (first == 1) search.start();
  for (int move = first; move <= last; ++move) search.make_move(move);
  for (int at = thread_in_block(); InShared && last < batch.moves && at < words; at += block_size)
    saved[at] = state[at];
}

template <class Real>
void search_all(const executor& on, const tabu_batch<Real>& batch) {
  const i64 n = batch.costs.n;
  const i64 words = tabu_state<Real>::words(n);
  const buffer<u64> states(on, batch.count * words);
  const bool shared = allow_shared_bytes(on, tabu_kernel<Real, true>, words * sizeof(u64));
  const auto moves = static_cast<int>(larger<i64>(entries_per_launch / (n * n), 1));
  for (int first = 1; first <= batch.moves; first += moves) {
    if (first > 1) on.synchronize();
    throw_if_stopped();
    launch(on, shared ? tabu_kernel<Real, true> : tabu_kernel<Real, false>,
           {batch.count, block_size, shared ? words * sizeof(u64) : 0}, batch, states.data(), first,
           smaller(first + moves - 1, batch.moves));
  }
}

}  // namespace

template <class Real>
tabu_kernels<Real> tabu_kernels<Real>::cuda() {
  return {search_all<Real>};
}
template tabu_kernels<float> tabu_kernels<float>::cuda();
template tabu_kernels<double> tabu_kernels<double>::cuda();

}  // namespace admit::detail
