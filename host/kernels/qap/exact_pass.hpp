/// Line operations of the exact pass over a QAP's blocks.
///
/// The transformed costs are never stored. With the duals u(i, j, k) and v(i, j, l) of block
/// (i, j), an entry and its complement together cost
///   d(i, j, k, l) + d(k, l, i, j) - u(i, j, k) - v(i, j, l) - u(k, l, i) - v(k, l, j).
#pragma once

#include "admit/common.hpp"
#include "kernels/kernel.hpp"

namespace admit::detail {

/// A whole number that is at most the exact product, provided that it is below 2⁵² in size: the
/// rounded product cannot pass the next whole number. It is never below 0 unless the product is.
ADMIT_HOST_DEVICE inline i64 product_below(double a, double b) {
  const double product = a * b;
  const auto whole = static_cast<i64>(product);
  if (whole == 0 && (a == 0 || b == 0 || (a > 0) == (b > 0))) return 0;
  return whole - (static_cast<double>(whole) > product ? 2 : 1);
}
ADMIT_HOST_DEVICE inline i64 product_below(i64 a, i64 b) { return a * b; }

/// Koopmans-Beckmann costs in fixed point: scaled, to be minimised, and never above the truth.
template <class T>
struct product_costs {
  int n;
  const T* a;
  const T* b;
  const T* b_transposed;

  /// d(i, j, k, :) and d(k, :, i, j).
  struct line {
    T flow;
    T flow_back;
    const T* distances;
    const T* distances_back;
    [[nodiscard]] ADMIT_HOST_DEVICE i64 entry(int l) const {
      return product_below(flow, distances[l]);
    }
    [[nodiscard]] ADMIT_HOST_DEVICE i64 complement(int l) const {
      return product_below(flow_back, distances_back[l]);
    }
  };
  [[nodiscard]] ADMIT_HOST_DEVICE line line_at(i64 i, i64 j, i64 k) const {
    return {a[i * n + k], a[k * n + i], b + j * n, b_transposed + j * n};
  }
};

/// Lawler's costs in fixed point, likewise.
struct array_costs {
  int n;
  const i64* d;

  struct line {
    const i64* entries;
    const i64* complements;
    i64 stride;
    [[nodiscard]] ADMIT_HOST_DEVICE i64 entry(int l) const { return entries[l]; }
    [[nodiscard]] ADMIT_HOST_DEVICE i64 complement(int l) const { return complements[l * stride]; }
  };
  [[nodiscard]] ADMIT_HOST_DEVICE line line_at(i64 i, i64 j, i64 k) const {
    return {d + ((i * n + j) * n + k) * n, d + (k * n * n + i) * n + j, i64{n} * n};
  }
};

struct exact_duals {
  int n;
  i64 limit;      ///< A pass clamps the duals it starts from, so that no sum can overflow.
  i64* u;         ///< (i, j, k)
  i64* v;         ///< (i, j, l)
  i64* mirror_u;  ///< (i, k, l) holds u(k, l, i) as it was when the pass began.
  i64* mirror_v;  ///< (j, k, l) holds v(k, l, j) likewise.
};

/// Starts a pass. A line is (i, k) for u and (j, k) for v.
struct mirror_line {
  exact_duals duals;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const i64 n = duals.n;
    const i64 first = line % n * n * n + line / n;
    for (int l = slice.first; l < n; l += slice.step) {
      const i64 at = first + l * n;
      duals.mirror_u[line * n + l] = duals.u[at] = clamped(duals.u[at], duals.limit);
      duals.mirror_v[line * n + l] = duals.v[at] = clamped(duals.v[at], duals.limit);
    }
  }
};

/// Step 1: writes the blocks from `first` on, without their leader's row and column, as a dense
/// batch. A line is one row of it. With `symmetrize`, each entry gets half of what is left of its
/// pair, rounded down; without, it keeps its own cost and the duals must be 0.
template <class Costs>
struct form_block_line {
  Costs costs;
  exact_duals duals;
  i64 first;
  bool symmetrize;
  i64* blocks;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const int n = duals.n;
    const int m = n - 1;
    const auto block = static_cast<int>(first + line / m);
    const int i = block / n;
    const int j = block % n;
    const auto row = static_cast<int>(line % m);
    const int k = skipping(row, i);
    const auto source = costs.line_at(i, j, k);
    i64* out = blocks + line * m;
    if (!symmetrize) {
      for (int at = slice.first; at < m; at += slice.step) out[at] = source.entry(skipping(at, j));
      return;
    }
    const i64 u = duals.u[i64{block} * n + k];
    const i64* v = duals.v + i64{block} * n;
    const i64* mirror_u = duals.mirror_u + (i64{i} * n + k) * n;
    const i64* mirror_v = duals.mirror_v + (i64{j} * n + k) * n;
    for (int at = slice.first; at < m; at += slice.step) {
      const int l = skipping(at, j);
      out[at] =
          (source.entry(l) + source.complement(l) - u - v[l] - mirror_u[l] - mirror_v[l]) >> 1;
    }
  }
};

/// Step 2, by Remark 1: adds the duals of the solved blocks to u and v. A line is a block.
struct absorb_line {
  exact_duals duals;
  i64 first;
  const i64* row_duals;
  const i64* column_duals;

  ADMIT_HOST_DEVICE void operator()(i64 line, share slice) const {
    const i64 n = duals.n;
    const i64 block = first + line;
    const i64 i = block / n;
    const i64 j = block % n;
    for (int at = slice.first; at < n - 1; at += slice.step) {
      duals.u[block * n + skipping(at, i)] += row_duals[line * (n - 1) + at];
      duals.v[block * n + skipping(at, j)] += column_duals[line * (n - 1) + at];
    }
  }
};

/// Step 3: what each block's duals add to its leader. A line is the blocks of one i. A block that
/// the engine did not solve gives `infinity`, so that it cannot go unnoticed.
struct raise_line {
  exact_duals duals;
  const status* statuses;  ///< Null if no engine ran.
  i64* raises;

  ADMIT_HOST_DEVICE void operator()(i64 i, share slice) const {
    const i64 n = duals.n;
    for (int j = slice.first; j < n; j += slice.step) {
      const i64 block = i * n + j;
      i64 sum = 0;
      for (int at = 0; at < n; ++at) sum += duals.u[block * n + at] + duals.v[block * n + at];
      raises[block] = !statuses || statuses[block] == status::optimal ? sum : infinity<i64>;
    }
  }
};

/// Redistribution: each block takes back its reduced leader, less a remainder. A line is a block.
struct spread_line {
  exact_duals duals;
  const i64* reduced_leaders;

  ADMIT_HOST_DEVICE void operator()(i64 block, share slice) const {
    const i64 n = duals.n;
    const i64 part = reduced_leaders[block] / (n - 1);
    for (int k = slice.first; k < n; k += slice.step) {
      if (k != block / n) duals.u[block * n + k] -= part;
    }
  }
};

/// Solves the unsymmetrized blocks of a Koopmans-Beckmann problem without an engine. With flows
/// rising and distances falling a block is a Monge matrix: its diagonal is optimal, and the duals
/// that are tight along the staircase beside it are feasible. A line is the blocks of one i.
template <class T>
struct staircase_line {
  product_costs<T> costs;
  exact_duals duals;
  const i32* flow_order;  ///< For each i, the n - 1 others.
  const i32* distance_order;

  ADMIT_HOST_DEVICE void operator()(i64 i, share slice) const {
    const i64 n = duals.n;
    // Real costs are Monge only before rounding, and each stair can be off by two units.
    const i64 allowance = std::is_integral_v<T> ? 0 : 2 * n;
    for (int j = slice.first; j < n; j += slice.step) {
      const i32* columns = distance_order + j * (n - 1);
      i64 v = 0;
      for (int stair = 0; stair < n - 1; ++stair) {
        const int k = flow_order[i * (n - 1) + stair];
        const auto row = costs.line_at(i, j, k);
        const i64 u = stair == 0 ? 0 : row.entry(columns[stair - 1]) - v;
        v = row.entry(columns[stair]) - u;
        duals.u[(i * n + j) * n + k] = u - allowance;
        duals.v[(i * n + j) * n + columns[stair]] = v;
      }
    }
  }
};

struct exact_pass_kernels {
  line_kernel<mirror_line> mirror;
  line_kernel<absorb_line> absorb;
  line_kernel<raise_line> raise;
  line_kernel<spread_line> spread;

  static exact_pass_kernels reference();
  static exact_pass_kernels cpu();
  static exact_pass_kernels cuda();
};

template <class Costs>
struct block_kernels {
  line_kernel<form_block_line<Costs>> form;

  static block_kernels reference();
  static block_kernels cpu();
  static block_kernels cuda();
};

template <class T>
struct monge_kernels {
  line_kernel<staircase_line<T>> solve;

  static monge_kernels reference();
  static monge_kernels cpu();
  static monge_kernels cuda();
};

}  // namespace admit::detail
