/// The kernels of the smoothed ascent. They work in floats, and only propose duals.
///
/// The soft minimum at temperature t is -t · log₂ Σ 2^(-x / t). Entry (k, l) of block (i, j) is
/// half of
///   pair(i, j, k, l) - u(i, j, k) - v(i, j, l) - u(k, l, i) - v(k, l, j).
#pragma once

#include "kernels/qap/exact_pass.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// v(i, j, l) holds this where l = j or l >= n, which lifts those entries out of every minimum.
inline constexpr float masked_dual = -1e20F;
ADMIT_HOST_DEVICE constexpr bool is_masked(float v) { return v < masked_dual / 2; }

/// A column's weight counts as at least this, so a column far from all its rows' minima moves by
/// a bounded step and needs no minimum of its own.
inline constexpr float least_column_weight = 0x1p-64F;

inline constexpr int leader_sweeps = 3;

/// Momentum: returns `now` carried on along its change, and remembers it in `last`.
ADMIT_HOST_DEVICE constexpr float carry_on(float now, float& last, float momentum) {
  const float next = now + momentum * (now - last);
  last = now;
  return next;
}

/// Each SIMD lane or GPU thread works on its own j, so no reduction crosses lanes. Arrays are cut
/// along j into tiles of `lanes`, within which every read is contiguous.
struct rlt1_layout {
  int n;
  int lanes;
  int depth;  ///< n, padded for loops that take four at a time.
  int pitch;  ///< `depth`, padded to whole tiles.

  static rlt1_layout of(int n, int lanes) {
    const i64 depth = round_up(n, 4);
    return {n, lanes, static_cast<int>(depth), static_cast<int>(round_up(depth, lanes))};
  }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 square_size() const { return i64{depth} * pitch; }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 cube_size() const { return depth * square_size(); }

  /// Plain arrays, whose rows have `pitch` elements.
  [[nodiscard]] ADMIT_HOST_DEVICE i64 plain(i64 p, i64 q) const { return p * pitch + q; }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 plain(i64 p, i64 q, i64 r) const {
    return plain(p * depth + q, r);
  }
  /// Tiled arrays, with j last.
  [[nodiscard]] ADMIT_HOST_DEVICE i64 tiled(i64 q, int j) const {
    return (i64{j / lanes} * depth + q) * lanes + j % lanes;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 tiled(i64 p, i64 q, int j) const {
    return ((i64{j / lanes} * depth + p) * depth + q) * lanes + j % lanes;
  }
};

struct rlt1_state : rlt1_layout {
  /// With 1 or 2 terms, pair(i, j, k, l) is the sum over them of flow(i, k) · distance(l, j).
  /// With 0 it is stored.
  int terms = 0;
  const float* flows = nullptr;      ///< For each term, plain (i, k).
  const float* distances = nullptr;  ///< For each term, tiled (l, j).
  const float* pairs = nullptr;      ///< For each i, tiled (k, l, j).
  const float* leaders = nullptr;    ///< Plain (i, j).

  float* u = nullptr;       ///< Tiled (i, k, j); 0 where k = i.
  float* v = nullptr;       ///< Tiled (i, l, j).
  float* last_u = nullptr;  ///< The duals after the last round, before momentum carried them on.
  float* last_v = nullptr;
  float* mirror_u = nullptr;  ///< Plain (i, k, l) holds u(k, l, i).
  float* mirror_v = nullptr;  ///< Tiled (k, l, j) holds v(k, l, j).
  float* scratch = nullptr;   ///< A cube, for the back ends that ask for one.
  float* raised = nullptr;    ///< Plain (i, j): the leaders with their blocks' duals.
  float* alpha = nullptr;     ///< The duals of the leader matrix.
  float* beta = nullptr;

  /// A device may take several problems with stored pairs, whose arrays lie this far apart.
  int count = 1;
  i64 cost_stride = 0;
  i64 dual_stride = 0;
  const i32* listed = nullptr;  ///< If set, the `count` members that take part.

  [[nodiscard]] ADMIT_HOST_DEVICE rlt1_state taking_part(i64 at) const {
    return member(listed ? listed[at] : at);
  }

  [[nodiscard]] ADMIT_HOST_DEVICE rlt1_state member(i64 at) const {
    rlt1_state moved = *this;
    moved.pairs += at * cost_stride;
    moved.leaders += at * cost_stride;
    const auto move = [offset = at * dual_stride](auto*&... arrays) { ((arrays += offset), ...); };
    move(moved.u, moved.v, moved.last_u, moved.last_v, moved.mirror_u, moved.mirror_v,
         moved.scratch, moved.raised, moved.alpha, moved.beta);
    return moved;
  }
};

/// A line operation that masks v, which must be 0, before the first round. A line is (member, i).
struct mask_line {
  rlt1_state state;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const rlt1_state moved = state.member(line / state.n);
    for (int j = slice.first; j < moved.pitch; j += slice.step) {
      const i64 first = moved.tiled(line % moved.n, 0, j);
      const auto mask = [&](i64 l) {
        moved.v[first + l * moved.lanes] = moved.last_v[first + l * moved.lanes] = masked_dual;
      };
      if (j < moved.n) mask(j);
      for (int l = moved.n; l < moved.depth; ++l) mask(l);
    }
  }
};

/// A line operation that turns the last duals into fixed point, and gives back the offsets that
/// were taken from the costs. A line is a block.
struct round_line {
  rlt1_state state;
  exact_duals duals;
  double unit;                   ///< The fixed-point value of 1.0F.
  const double* row_offsets;     ///< (i, k)
  const double* column_offsets;  ///< (j, l)

  ADMIT_HOST_DEVICE void operator()(i64 block, share slice) const {
    const i64 n = state.n;
    const i64 i = block / n;
    const auto j = static_cast<int>(block % n);
    const i64 first = state.tiled(i, 0, j);
    for (int q = slice.first; q < n; q += slice.step) {
      const i64 at = first + i64{q} * state.lanes;
      duals.u[block * n + q] = q == i ? 0 : whole(state.last_u[at], row_offsets[i * n + q]);
      duals.v[block * n + q] = q == j ? 0 : whole(state.last_v[at], column_offsets[j * n + q]);
    }
  }

 private:
  /// Any duals will do as a start, so even NaN only has to become some number.
  [[nodiscard]] ADMIT_HOST_DEVICE i64 whole(float dual, double offset) const {
    const auto limit = static_cast<double>(duals.limit);
    const double value = clamped(static_cast<double>(dual) * unit + offset, limit);
    return value <= limit ? static_cast<i64>(value) : 0;
  }
};

/// A round is the first three, in order.
struct rlt1_kernels {
  int lanes;
  bool needs_scratch;

  /// Symmetrization and Type I: in the blocks with `first` <= i < `last`, adds the rows' soft
  /// minima to u, then those of the columns that remain to v. Sets `raised`.
  void (*reduce_blocks)(const executor&, const rlt1_state&, float temperature, int first, int last);
  /// Type II: `leader_sweeps` soft reductions of the rows and columns of `raised`, from the last β.
  /// Writes Σα + Σβ to `value`, in local memory.
  void (*reduce_leaders)(const executor&, const rlt1_state&, float temperature, double* value);
  /// Redistributes what is left of the leaders, carries the duals on by `momentum` times their
  /// change, and renews the mirrors.
  void (*advance)(const executor&, const rlt1_state&, float momentum);
  line_kernel<mask_line> mask;
  line_kernel<round_line> round_duals;

  static rlt1_kernels reference();
  static rlt1_kernels cpu();
  static rlt1_kernels cuda();
};

}  // namespace admit::detail
