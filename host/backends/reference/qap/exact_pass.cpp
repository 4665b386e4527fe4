#include "kernels/qap/exact_pass.hpp"

#include <algorithm>
#include <vector>

namespace admit::detail {
namespace {

/// Calls `visit(block, i, j)` for `count` blocks.
template <class Visit>
void for_each_block(i64 n, i64 first, i64 count, Visit visit) {
  for (i64 block = first; block < first + count; ++block) visit(block, block / n, block % n);
}

/// 0, ..., n - 1 without `gap`.
std::vector<int> all_but(i64 n, i64 gap) {
  std::vector<int> others;
  for (int at = 0; at < n; ++at) {
    if (at != gap) others.push_back(at);
  }
  return others;
}

/// The mirrors here are plain copies.
void copy_duals(const executor& /*on*/, line_range /*lines*/, const mirror_line& job) {
  const exact_duals& duals = job.duals;
  for (i64 at = 0; at < i64{duals.n} * duals.n * duals.n; ++at) {
    duals.mirror_u[at] = duals.u[at] = std::clamp(duals.u[at], -duals.limit, duals.limit);
    duals.mirror_v[at] = duals.v[at] = std::clamp(duals.v[at], -duals.limit, duals.limit);
  }
}

template <class Costs>
void form_blocks(const executor& /*on*/, line_range lines, const form_block_line<Costs>& job) {
  const i64 n = job.duals.n;
  const auto taken = [&](i64 i, i64 j, i64 k, i64 l) {
    return job.duals.mirror_u[(i * n + j) * n + k] + job.duals.mirror_v[(i * n + j) * n + l];
  };
  i64* out = job.blocks;
  for_each_block(n, job.first, lines.count / (n - 1), [&](i64 /*block*/, i64 i, i64 j) {
    const std::vector<int> columns = all_but(n, j);
    for (const int k : all_but(n, i)) {
      for (const int l : columns) {
        const i64 cost = job.costs.line_at(i, j, k).entry(l);
        *out++ = !job.symmetrize ? cost
                                 : (cost + job.costs.line_at(k, l, i).entry(j) - taken(i, j, k, l) -
                                    taken(k, l, i, j)) >>
                                       1;
      }
    }
  });
}

void absorb_duals(const executor& /*on*/, line_range lines, const absorb_line& job) {
  const i64 n = job.duals.n;
  const i64* rows = job.row_duals;
  const i64* columns = job.column_duals;
  for_each_block(n, job.first, lines.count, [&](i64 block, i64 i, i64 j) {
    for (const int k : all_but(n, i)) job.duals.u[block * n + k] += *rows++;
    for (const int l : all_but(n, j)) job.duals.v[block * n + l] += *columns++;
  });
}

void raise_leaders(const executor& /*on*/, line_range /*lines*/, const raise_line& job) {
  const i64 n = job.duals.n;
  for_each_block(n, 0, n * n, [&](i64 block, i64 i, i64 j) {
    i64& sum = job.raises[block] = 0;
    for (const int k : all_but(n, i)) sum += job.duals.u[block * n + k];
    for (const int l : all_but(n, j)) sum += job.duals.v[block * n + l];
    if (job.statuses != nullptr && job.statuses[block] != status::optimal) sum = infinity<i64>;
  });
}

void spread_reduced_leaders(const executor& /*on*/, line_range /*lines*/, const spread_line& job) {
  const i64 n = job.duals.n;
  for_each_block(n, 0, n * n, [&](i64 block, i64 i, i64 /*j*/) {
    for (const int k : all_but(n, i))
      job.duals.u[block * n + k] -= job.reduced_leaders[block] / (n - 1);
  });
}

/// v follows from the differences along each row of the staircase, and u from its diagonal.
template <class T>
void solve_monge_blocks(const executor& /*on*/, line_range /*lines*/,
                        const staircase_line<T>& job) {
  const i64 n = job.duals.n;
  for_each_block(n, 0, n * n, [&](i64 block, i64 i, i64 j) {
    const i32* rows = job.flow_order + i * (n - 1);
    const i32* columns = job.distance_order + j * (n - 1);
    const auto cost = [&](int row, int column) {
      return job.costs.line_at(i, j, rows[row]).entry(columns[column]);
    };
    i64* v = job.duals.v + block * n;
    v[columns[0]] = cost(0, 0);
    for (int at = 1; at < n - 1; ++at)
      v[columns[at]] = v[columns[at - 1]] + cost(at, at) - cost(at, at - 1);
    for (int at = 0; at < n - 1; ++at)
      job.duals.u[block * n + rows[at]] =
          cost(at, at) - v[columns[at]] - (std::is_integral_v<T> ? 0 : 2 * n);
  });
}

}  // namespace

exact_pass_kernels exact_pass_kernels::reference() {
  return {copy_duals, absorb_duals, raise_leaders, spread_reduced_leaders};
}

template <class Costs>
block_kernels<Costs> block_kernels<Costs>::reference() {
  return {form_blocks};
}
template block_kernels<product_costs<i64>> block_kernels<product_costs<i64>>::reference();
template block_kernels<product_costs<double>> block_kernels<product_costs<double>>::reference();
template block_kernels<array_costs> block_kernels<array_costs>::reference();

template <class T>
monge_kernels<T> monge_kernels<T>::reference() {
  return {solve_monge_blocks};
}
template monge_kernels<i64> monge_kernels<i64>::reference();
template monge_kernels<double> monge_kernels<double>::reference();

}  // namespace admit::detail
