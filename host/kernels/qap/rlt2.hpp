/// The kernels of the RLT2 ascent.
///
/// The pair of a = (i, j) and b = (k, l), with i < k, has a block of the cells c = (p, q) beside
/// both, with the duals U(p) and V(q). A triple costs nothing, so what is left of it is minus the
/// six duals of its three pairs, and each of their blocks holds a third. Only the duals are stored.
#pragma once

#include <cmath>

#include "kernels/qap/rlt1.hpp"

namespace admit::detail {

/// The number of the facilities i < k among all such pairs.
ADMIT_HOST_DEVICE constexpr i64 slab_of(i64 i, i64 k) { return k * (k - 1) / 2 + i; }

/// Each lane takes its own l, and a line is (slab, j).
struct rlt2_state {
  static rlt2_state of(int n) { return {n, static_cast<int>(round_up(n, 8))}; }

  struct place {
    int i;
    int j;
    int k;
  };
  [[nodiscard]] ADMIT_HOST_DEVICE i64 lines() const { return slab_of(0, n) * n; }
  [[nodiscard]] ADMIT_HOST_DEVICE place locate(i64 line) const {
    auto i = static_cast<int>(line / n);
    int k = 1;
    for (; i >= k; ++k) i -= k;
    return {i, static_cast<int>(line % n), k};
  }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 at_pair(i64 line, i64 p) const {
    return (line * n + p) * pitch;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE i64 mirrored(i64 x, i64 y, i64 p, i64 q) const {
    return at_pair((x * n + y) * n + p, q);
  }

  /// Calls `visit` with the five duals of entry (p, q) other than the row's own.
  template <class Visit>
  ADMIT_HOST_DEVICE auto others(i64 line, const place& at, int l, int p, int q, Visit visit) const {
    return visit(v[at_pair(line, q) + l]) + visit(mirror_u[mirrored(at.k, p, at.i, at.j) + q]) +
           visit(turned_v[mirrored(at.i, at.j, p, q) + l]) +
           visit(mirror_u[mirrored(at.i, at.k, p, q) + l]) +
           visit(mirror_v[mirrored(at.j, at.k, p, q) + l]);
  }

  int n;
  int pitch;
  float* u = nullptr;  ///< (line, p, l); 0 where p is i or k, or the block does not exist.
  float* v =
      nullptr;  ///< (line, q, l); `masked_dual` where the column or the block does not exist.
  float* last_u = nullptr;
  float* last_v = nullptr;
  float* scratch = nullptr;   ///< Like u, for the back ends that ask for it.
  float* mirror_u = nullptr;  ///< (i, k, p, q, l) holds U(i) of the pair (k, l), (p, q).
  float* mirror_v = nullptr;  ///< (j, k, p, q, l) holds V(j) of that pair.
  float* turned_v = nullptr;  ///< (i, j, p, q, l) holds V(l) of the pair (i, j), (p, q).
  float* costs = nullptr;     ///< (line, l): the pairs.
  float* parts = nullptr;     ///< Likewise: what each row gets of a pair's reduced cost.
};

/// Adds the soft minima of each block's rows to U, and then those of its columns to V.
struct reduce_triples_line {
  rlt2_state s;
  float temperature;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto at = s.locate(line);
    for (int l = slice.first; l < s.n; l += slice.step) {
      if (l != at.j) reduce(line, at, l);
    }
  }

 private:
  ADMIT_HOST_DEVICE void reduce(i64 line, const rlt2_state::place& at, int l) const {
    const float inverse_temperature = 1 / (3 * temperature);
    const auto taken = [&](int p, int q) {
      return s.others(line, at, l, p, q, [](float dual) { return dual; });
    };
    // All lanes take the same number of turns, though they leave out different rows and columns.
    const auto row = [&](int turn) { return skipping(skipping(turn, at.i), at.k); };
    const auto column = [&](int turn) {
      return skipping(skipping(turn, smaller(at.j, l)), larger(at.j, l));
    };
    const int size = s.n - 2;
    for (int down = 0; down < size; ++down) {
      const int p = row(down);
      float most = masked_dual;
      float weight = 0;
      for (int across = 0; across < size; ++across) {
        const float now = taken(p, column(across));
        const float ratio = exp2f(-fabsf(now - most) * inverse_temperature);
        weight = now > most ? weight * ratio + 1 : weight + ratio;
        most = larger(most, now);
      }
      const float soft = s.scratch[s.at_pair(line, p) + l] = most + 3 * temperature * log2f(weight);
      s.u[s.at_pair(line, p) + l] = (2 * s.u[s.at_pair(line, p) + l] - soft) / 3;
    }
    for (int across = 0; across < size; ++across) {
      const int q = column(across);
      float weight = least_column_weight;
      for (int down = 0; down < size; ++down)
        weight += exp2f((taken(row(down), q) - s.scratch[s.at_pair(line, row(down)) + l]) *
                        inverse_temperature);
      s.v[s.at_pair(line, q) + l] -= temperature * log2f(weight);
    }
  }
};

/// Gives RLT1 the pairs with their blocks' duals.
struct raise_pairs_line {
  rlt2_state s;
  rlt1_layout layout;
  float* pairs;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto [i, j, k] = s.locate(line);
    float* sums = s.parts + line * s.pitch;
    for (int l = slice.first; l < s.n; l += slice.step) sums[l] = s.costs[line * s.pitch + l];
    for (int p = 0; p < s.n; ++p) {
      const float* u = s.u + s.at_pair(line, p);
      const float* v = s.v + s.at_pair(line, p);
      for (int l = slice.first; l < s.n; l += slice.step)
        sums[l] += u[l] + (is_masked(v[l]) ? 0 : v[l]);
    }
    for (int l = slice.first; l < s.n; l += slice.step) {
      if (l != j)
        pairs[i * layout.cube_size() + layout.tiled(k, l, j)] =
            pairs[k * layout.cube_size() + layout.tiled(i, j, l)] = sums[l];
    }
  }
};

/// Spreads what RLT1 leaves of each pair over its block's rows, and carries the duals on.
struct advance_triples_line {
  rlt2_state s;
  rlt1_state first;
  float momentum;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto [i, j, k] = s.locate(line);
    float* parts = s.parts + line * s.pitch;
    for (int l = slice.first; l < s.n; l += slice.step) {
      const float taken = first.last_u[first.tiled(i, k, j)] + first.last_v[first.tiled(i, l, j)] +
                          first.last_u[first.tiled(k, i, l)] + first.last_v[first.tiled(k, j, l)];
      parts[l] = l == j ? 0 : (parts[l] - taken) / static_cast<float>(s.n - 2);
    }
    for (int p = 0; p < s.n; ++p) {
      const i64 at = s.at_pair(line, p);
      for (int l = slice.first; p != i && p != k && l < s.n; l += slice.step)
        s.u[at + l] = carry_on(s.u[at + l] - parts[l], s.last_u[at + l], momentum);
      for (int l = slice.first; l < s.n; l += slice.step)
        s.v[at + l] = carry_on(s.v[at + l], s.last_v[at + l], momentum);
    }
  }
};

struct mask_triples_line {
  rlt2_state s;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    for (int q = 0, j = static_cast<int>(line % s.n); q < s.n; ++q) {
      for (int l = slice.first; l < s.pitch; l += slice.step)
        s.v[s.at_pair(line, q) + l] = s.last_v[s.at_pair(line, q) + l] =
            q == j || q == l || l == j || l >= s.n ? masked_dual : 0;
    }
  }
};

/// Renews the mirrors. A line is (k, p, x), where x is i or j.
struct mirror_triples_line {
  rlt2_state s;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const i64 n = s.n;
    const i64 x = line % n;
    const i64 p = line / n % n;
    const i64 k = line / n / n;
    if (k == p) return;
    // Within the slab, a step to the next column of facility k, and to that of p.
    const i64 of_k = k < p ? n * s.pitch : 1;
    const i64 of_p = k < p ? 1 : n * s.pitch;
    const i64 slab = s.at_pair(slab_of(smaller(k, p), larger(k, p)) * n, 0);
    for (i64 q = 0; q < n; ++q) {
      const i64 from = slab + q * of_p;
      float* u = s.mirror_u + s.mirrored(x, k, p, q);
      float* v = s.mirror_v + s.mirrored(x, k, p, q);
      float* transpose = s.turned_v + s.mirrored(k, x, p, q);
      for (i64 l = slice.first; l < n; l += slice.step) {
        u[l] = s.u[from + x * s.pitch + l * of_k];
        v[l] = s.v[from + x * s.pitch + l * of_k];
        transpose[l] = s.v[from + x * of_k + l * s.pitch];
      }
    }
  }
};

/// The exact pass. It rounds the duals, gives each block a third of what they leave of each triple,
/// and reduces its rows and columns. Equal floats round alike, so the mirrors agree. The results
/// are laid out like u, and must start as 0.
struct certify_triples_line {
  static constexpr float greatest_dual = 1 << 24;
  rlt2_state s;
  float unit;
  i32* u;
  i32* v;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const auto at = s.locate(line);
    for (int l = slice.first; l < s.n; l += slice.step) {
      if (l != at.j) certify(line, at, l);
    }
  }

  [[nodiscard]] ADMIT_HOST_DEVICE i32 whole(float dual) const {
    return static_cast<i32>(smaller(+greatest_dual, larger(-greatest_dual, dual * unit)));
  }
  static ADMIT_HOST_DEVICE i32 third(i32 value) { return (value - (value < 0 ? 2 : 0)) / 3; }

 private:
  ADMIT_HOST_DEVICE void certify(i64 line, const rlt2_state::place& at, int l) const {
    const auto left = [&](int p, int q) {
      return -s.others(line, at, l, p, q, [&](float dual) { return whole(dual); });
    };
    const auto is_column = [&](int q) { return q != at.j && q != l; };
    for (int q = 0; q < s.n; ++q) v[s.at_pair(line, q) + l] = is_column(q) ? infinity<i32> : 0;
    for (int p = 0; p < s.n; ++p) {
      if (p == at.i || p == at.k) continue;
      const i32 dual = whole(s.u[s.at_pair(line, p) + l]);
      i32 least = infinity<i32>;
      for (int q = 0; q < s.n; ++q) least = is_column(q) ? smaller(least, left(p, q)) : least;
      const i32 step = third(least - dual);
      u[s.at_pair(line, p) + l] = dual + step;
      for (int q = 0; q < s.n; ++q) {
        if (i32& column = v[s.at_pair(line, q) + l]; is_column(q))
          column = smaller(column, left(p, q) - dual - 3 * step);
      }
    }
    for (int q = 0; q < s.n; ++q) {
      if (i32& column = v[s.at_pair(line, q) + l]; is_column(q))
        column = whole(s.v[s.at_pair(line, q) + l]) + third(column);
    }
  }
};

struct rlt2_kernels {
  bool needs_scratch;
  line_kernel<mask_triples_line> mask;
  line_kernel<reduce_triples_line> reduce;
  line_kernel<raise_pairs_line> raise_pairs;
  line_kernel<advance_triples_line> advance;
  line_kernel<mirror_triples_line> mirror;
  line_kernel<certify_triples_line> certify;

  static rlt2_kernels reference();
  static rlt2_kernels cpu();
  static rlt2_kernels cuda();
};

}  // namespace admit::detail
