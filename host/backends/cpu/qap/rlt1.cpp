#include "kernels/qap/rlt1.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "backends/cpu/lines.hpp"
#include "runtime/buffer.hpp"
#include "runtime/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/qap/rlt1.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "backends/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

constexpr i64 lanes = float_lanes;
/// Rows taken at once share the loads of v and the distances, and hide each other's latencies.
constexpr int rows_at_once = 4;

/// The blocks (i, j) of one tile, one in each lane. It works on doubled entries without the row's
/// own u, which shifts a whole row alike: the new u is half the old plus half their soft minimum.
template <int Terms>
class tile_reducer {
 public:
  /// `work` holds (`rows_at_once` + 1) n vectors.
  tile_reducer(const rlt1_state& s, float temperature, int i, int j, float* work)
      : s_(s),
        i_(i),
        j_(j),
        temperature_(temperature),
        u_(s.u + s.tiled(i, 0, j)),
        v_(s.v + s.tiled(i, 0, j)),
        tile_(s.tiled(0, 0, j)),
        weights_(work),
        column_weights_(work + rows_at_once * lanes * s.n) {}

  void run() {
    const int n = s_.n;
    std::fill_n(column_weights_, n * lanes, 0.0F);
    floats raised = hn::Add(load(s_.leaders + s_.plain(i_, j_)), reduce_from<rows_at_once>(0));

    for (i64 at = 0; at < n * lanes; at += lanes) {
      const floats weight = hn::Max(load(column_weights_ + at), splat(least_column_weight));
      const floats v = hn::NegMulAdd(splat(temperature_), log2(weight), load(v_ + at));
      store(v, v_ + at);
      raised = hn::Add(raised, hn::IfThenZeroElse(hn::Lt(v, splat(masked_dual / 2)), v));
    }
    store(raised, s_.raised + s_.plain(i_, j_));
  }

 private:
  [[nodiscard]] i64 row_of_tile(int k) const { return tile_ + k * lanes * s_.depth; }

  /// Reduces the rows from the `row`th on, not counting row i, and returns the sum of their u.
  template <int Rows>
  HWY_INLINE floats reduce_from(int row) const {
    floats sum = splat(0);
    for (; row + Rows < s_.n; row += Rows) {
      std::array<int, Rows> ks{};
      for (int r = 0; r < Rows; ++r) ks[r] = row + r + (row + r >= i_ ? 1 : 0);
      sum = hn::Add(sum, reduce_rows<Rows>(ks));
    }
    if constexpr (Rows > 1) sum = hn::Add(sum, reduce_from<Rows - 1>(row));
    return sum;
  }

  /// Writes the rows' doubled entries to `weights_`, and finds their minima.
  template <int Rows>
  HWY_INLINE void form_rows(const std::array<int, Rows>& ks, floats (&least)[Rows]) const {
    const float* mirror_u[Rows];
    const float* mirror_v[Rows];
    const float* pairs[Rows] = {};
    floats flow[Rows][Terms + 1];
    for (int r = 0; r < Rows; ++r) {
      mirror_u[r] = s_.mirror_u + s_.plain(i_, ks[r], 0);
      mirror_v[r] = s_.mirror_v + row_of_tile(ks[r]);
      if (Terms == 0) pairs[r] = s_.pairs + i_ * s_.cube_size() + row_of_tile(ks[r]);
      for (int term = 0; term < Terms; ++term) {
        flow[r][term] = splat(s_.flows[term * s_.square_size() + s_.plain(i_, ks[r])]);
      }
      least[r] = splat(infinity<float>);
    }
    const float* distances = Terms == 0 ? nullptr : s_.distances + i64{j_} * s_.depth;
    const i64 next_term = s_.square_size();
    const float* v = v_;
    float* out = weights_;
    for (i64 l = 0, n = s_.n; l < n; ++l) {
      const floats dual = load(v + l * lanes);
      floats distance[Terms + 1];
      for (int term = 0; term < Terms; ++term) {
        distance[term] = load(distances + term * next_term + l * lanes);
      }
      for (int r = 0; r < Rows; ++r) {
        floats entry = Terms == 0 ? hn::Sub(load(pairs[r] + l * lanes), dual)
                                  : hn::MulSub(flow[r][0], distance[0], dual);
        if constexpr (Terms == 2) entry = hn::MulAdd(flow[r][1], distance[1], entry);
        entry = hn::Sub(entry, hn::Add(splat(mirror_u[r][l]), load(mirror_v[r] + l * lanes)));
        least[r] = hn::Min(least[r], entry);
        store(entry, out + (l * Rows + r) * lanes);
      }
    }
  }

  /// Reduces the rows, adds their weights to the columns', and returns the sum of their new u.
  template <int Rows>
  HWY_INLINE floats reduce_rows(const std::array<int, Rows>& ks) const {
    const i64 n = s_.n;
    float* weights = weights_;
    float* column_weights = column_weights_;
    floats least[Rows];
    form_rows<Rows>(ks, least);

    const weigher weigh(2 * temperature_);
    floats total[Rows];
    for (int r = 0; r < Rows; ++r) total[r] = splat(0);
    // This loop reads no new memory, so it fetches the next rows, which another core may hold.
    const int next = std::min(ks.back() + 1, s_.depth - Rows);
    const float* next_v = s_.mirror_v + row_of_tile(next);
    const float* next_u = s_.mirror_u + s_.plain(i_, next, 0);
    for (i64 l = 0; l < n; ++l) {
      hwy::Prefetch(next_u + l * Rows);
      for (int r = 0; r < Rows; ++r) {
        if (r * lanes % 16 == 0) hwy::Prefetch(next_v + (l * Rows + r) * lanes);
        float* at = weights + (l * Rows + r) * lanes;
        const floats weight = weigh(hn::Sub(least[r], load(at)));
        total[r] = hn::Add(total[r], weight);
        store(weight, at);
      }
    }

    floats sum = splat(0);
    floats scale[Rows];
    for (int r = 0; r < Rows; ++r) {
      float* at = u_ + ks[r] * lanes;
      const floats half = hn::Mul(hn::Add(load(at), least[r]), splat(0.5F));
      const floats u = hn::NegMulAdd(splat(temperature_), log2(total[r]), half);
      store(u, at);
      sum = hn::Add(sum, u);
      scale[r] = hn::Div(splat(1), total[r]);
    }
    for (i64 l = 0; l < n; ++l) {
      floats weight = load(column_weights + l * lanes);
      for (int r = 0; r < Rows; ++r) {
        weight = hn::MulAdd(load(weights + (l * Rows + r) * lanes), scale[r], weight);
      }
      store(weight, column_weights + l * lanes);
    }
    return sum;
  }

  const rlt1_state& s_;
  int i_;
  int j_;
  float temperature_;
  float* u_;
  float* v_;
  i64 tile_;
  float* weights_;
  float* column_weights_;
};

/// Calls `visit(i, j)` for each tile. Those of one j come together, as they read the same part of
/// `mirror_v`.
template <class Visit>
void for_each_tile(const executor& on, const rlt1_state& s, int first, int last, Visit visit) {
  const int count = last - first;
  parallel_for(on.threads(), count * ceil_div(s.n, lanes), lanes * s.n * s.n / 8,
               [&](i64 from, i64 to) {
                 for (auto at = static_cast<int>(from); at < to; ++at)
                   visit(first + at % count, at / count * lanes);
               });
}

template <int Terms>
void reduce_tile(const rlt1_state& s, float temperature, int i, int j) {
  struct alignas(sizeof(floats)) vector_room {
    std::array<float, lanes> values;
  };
  thread_local std::vector<vector_room> work;
  work.resize((rows_at_once + 1) * s.n);
  tile_reducer<Terms>(s, temperature, i, j, reinterpret_cast<float*>(work.data())).run();
}

void reduce_blocks(const executor& on, const rlt1_state& s, float temperature, int first,
                   int last) {
  constexpr std::array by_terms{reduce_tile<0>, reduce_tile<1>, reduce_tile<2>};
  for_each_tile(on, s, first, last, [&](int i, int j) { by_terms[s.terms](s, temperature, i, j); });
}

/// Lane by lane, the soft minimum over q < n of `rows[q * stride] - duals[q]`.
floats soft_minimum(const float* rows, i64 stride, const float* duals, int n, float temperature) {
  const auto value = [&](int q)
                         HWY_ATTR { return hn::Sub(load(rows + q * stride), splat(duals[q])); };
  floats least = splat(infinity<float>);
  for (int q = 0; q < n; ++q) least = hn::Min(least, value(q));
  const weigher weigh(temperature);
  floats total = splat(0);
  for (int q = 0; q < n; ++q) total = hn::Add(total, weigh(hn::Sub(least, value(q))));
  return hn::NegMulAdd(splat(temperature), log2(total), least);
}

void reduce_leaders(const executor& on, const rlt1_state& s, float temperature, double* value) {
  const buffer<float> transposed(on, s.square_size());
  transposed.clear();
  for (int i = 0; i < s.n; ++i) {
    for (int j = 0; j < s.n; ++j) transposed.data()[s.plain(j, i)] = s.raised[s.plain(i, j)];
  }
  for (int sweep = 0; sweep < leader_sweeps; ++sweep) {
    for (int i = 0; i < s.n; i += lanes) {
      store(soft_minimum(transposed.data() + i, s.pitch, s.beta, s.n, temperature), s.alpha + i);
    }
    for (int j = 0; j < s.n; j += lanes) {
      store(soft_minimum(s.raised + j, s.pitch, s.alpha, s.n, temperature), s.beta + j);
    }
  }
  double sum = 0;
  for (int q = 0; q < s.n; ++q) sum += double{s.alpha[q]} + double{s.beta[q]};
  *value = sum;
}

HWY_INLINE floats carry_on(floats now, float* current, float* last, float momentum) {
  const floats next = hn::MulAdd(splat(momentum), hn::Sub(now, load(last)), now);
  store(now, last);
  store(next, current);
  return next;
}

/// Transposes a square of `lanes` vectors, of which only the first `rows` exist in `from` and the
/// first `columns` in `to`.
HWY_INLINE void copy_transposed(const float* from, int rows, float* to, int columns) {
  floats square[lanes];
  for (int r = 0; r < lanes; ++r) square[r] = load(from + std::min(r, rows - 1) * lanes);
#if HWY_TARGET != HWY_SCALAR
  // Each unshuffle turns the bits of an element's position by one.
  HWY_UNROLL(4)
  for (int stride = 1; stride < lanes; stride *= 2) {
    floats next[lanes];
    for (int r = 0; r < lanes / 2; ++r) {
      next[r] = hn::ConcatEven(float_tag(), square[2 * r + 1], square[2 * r]);
      next[r + lanes / 2] = hn::ConcatOdd(float_tag(), square[2 * r + 1], square[2 * r]);
    }
    for (int r = 0; r < lanes; ++r) square[r] = next[r];
  }
#endif
  for (int r = 0; r < lanes; ++r) {
    if (r < columns) store(square[r], to + r * lanes);
  }
}

/// Takes a cache line from the other cores ahead of a store, which would have to wait for it.
HWY_INLINE void prepare_to_write(const float* place) {
#if HWY_ARCH_X86
  asm volatile("prefetchw %0" : : "m"(*place));
#else
  __builtin_prefetch(place, 1);
#endif
}

/// By value, so that the compiler knows that no store changes the state's own fields.
void advance_tile(const rlt1_state s, float momentum, int i, int j) {
  const floats duals = hn::Add(splat(s.alpha[i]), load(s.beta + j));
  const floats rest = hn::Sub(load(s.raised + s.plain(i, j)), duals);
  const floats part = hn::Div(rest, splat(static_cast<float>(s.n - 1)));
  const i64 first = s.tiled(i, 0, j);
  for (int q = 0; q < s.n; ++q) {
    const i64 at = first + q * lanes;
    prepare_to_write(s.mirror_u + s.plain(q, i, j));
    carry_on(load(s.v + at), s.v + at, s.last_v + at, momentum);
  }
  float* mirror = s.mirror_v + s.tiled(i, j, 0);
  for (int q = 0; q < s.n; ++q) {
    const i64 at = first + q * lanes;
    prepare_to_write(mirror + q / lanes * lanes * s.depth * s.depth + q % lanes * lanes);
    if (q == i) continue;
    const floats u = carry_on(hn::Sub(load(s.u + at), part), s.u + at, s.last_u + at, momentum);
    store(u, s.mirror_u + s.plain(q, i, j));
  }
  for (int q = 0; q < s.n; q += lanes) {
    copy_transposed(s.v + first + q * lanes, s.n - q, s.mirror_v + s.tiled(i, j, q), s.n - j);
  }
}

void advance(const executor& on, const rlt1_state& s, float momentum) {
  for_each_tile(on, s, 0, s.n, [&](int i, int j) { advance_tile(s, momentum, i, j); });
}

}  // namespace

rlt1_kernels rlt1_table() {
  return {float_lanes, false, reduce_blocks, reduce_leaders, advance, run_lines, run_lines};
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(rlt1_table);

rlt1_kernels rlt1_kernels::cpu() { return HWY_DYNAMIC_DISPATCH(rlt1_table)(); }

}  // namespace admit::detail
#endif
