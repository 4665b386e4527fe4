#include "solvers/qap/subproblem.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "model/conclusion.hpp"

namespace admit::detail {
namespace {

template <class Costs>
void load_what_is_left(const Costs& costs, const qap_certificate& duals, const subproblem& node) {
  const i64 n = node.n;
  const auto taken = [&](i64 i, i64 j, i64 k, i64 l) {
    return duals.block_rows[(i * n + j) * n + k] + duals.block_columns[(i * n + j) * n + l];
  };
  std::fill_n(node.pairs, node.storage.size(), subproblem::cap);
  for (i64 block = 0; block < n * n; ++block) {
    const i64 i = block / n;
    const i64 j = block % n;
    for (i64 k = 0; k < n; ++k) {
      const auto line = costs.line_at(i, j, k);
      for (int l = 0; k != i && l < n; ++l) {
        const i64 left = line.entry(l) + line.complement(l) - taken(i, j, k, l) - taken(k, l, i, j);
        if (l != j && left < 0) throw internal_error("the root's duals are not feasible");
        if (l != j)
          node.pairs[node.at(i, k, l) + j] =
              static_cast<i32>(std::min<i64>(left >> node.shift, subproblem::cap));
      }
    }
  }
}

}  // namespace

subproblem subproblem::of(const executor& host, const fixed_costs& costs,
                          const qap_certificate& duals, i64 cutoff) {
  const i64 n = costs.n();
  subproblem root;
  root.resize(host, costs.n());
  root.origin = total_of(duals);
  root.shift = static_cast<int>(
      std::bit_width(static_cast<u64>(std::max<i128>(cutoff - root.origin, 0) / greatest_gap)));
  std::iota(root.rows.begin(), root.rows.end(), 0);
  root.columns = root.rows;
  for (i64 block = 0; block < n * n; ++block) {
    i64 left =
        costs.leaders()[block] - duals.leader_rows[block / n] - duals.leader_columns[block % n];
    for (i64 q = 0; q < n; ++q)
      left += (q == block / n ? 0 : duals.block_rows[block * n + q]) +
              (q == block % n ? 0 : duals.block_columns[block * n + q]);
    if (left < 0) throw internal_error("the root's duals are not feasible");
    root.leaders[block] = static_cast<i32>(std::min<i64>(left >> root.shift, cap));
  }
  std::visit([&](const auto& entries) { load_what_is_left(entries, duals, root); }, costs.host());
  return root;
}

void subproblem::resize(const executor& host, int size) {
  n = size;
  pitch = static_cast<int>(round_up(n, lanes));
  rows.resize(n);
  columns.resize(n);
  leaders.resize(i64{n} * n);
  // A child's rows are read one place to the right.
  if (storage.size() < at(n, 0, 0) + lanes) storage = buffer<i32>(host, at(n, 0, 0) + lanes);
  pairs = storage.data();
  pairs[at(n, 0, 0)] = cap;
}

void subproblem::copy(const executor& host, const subproblem& other) {
  resize(host, other.n);
  std::tie(origin, shift, constant, rows, columns, leaders) =
      std::tie(other.origin, other.shift, other.constant, other.rows, other.columns, other.leaders);
  std::copy_n(other.pairs, at(n, 0, 0), pairs);
}

void subproblem::become_child(const executor& host, const subproblem& parent, int p, int q) {
  resize(host, parent.n - 1);
  origin = parent.origin;
  shift = parent.shift;
  constant = parent.constant + parent.leaders[p * parent.n + q];
  for (int i = 0; i < n; ++i) {
    const int k = skipping(i, p);
    rows[i] = parent.rows[k];
    columns[i] = parent.columns[skipping(i, q)];
    for (int j = 0; j < n; ++j) {
      const int l = skipping(j, q);
      leaders[i * n + j] =
          std::min(parent.leaders[k * parent.n + l] + parent.pairs[parent.at(k, p, q) + l], cap);
    }
  }
  kernels_for<subproblem_kernels>(host).copy_child(parent, p, q, *this);
}

void subproblem_duals::reset(const subproblem& node) {
  u.assign(node.at(0, node.n, 0), 0);
  v.assign(u.size(), 0);
}

void subproblem_duals::mirror(const subproblem& node) {
  mirror_v_.resize(v.size());
  for (i64 k = 0, n = node.n, pitch = node.pitch; k < n; ++k) {
    const i32* from = &v[k * n * pitch];
    i32* to = &mirror_v_[k * n * pitch];
    for (i64 l = 0; l < n; ++l) {
      for (i64 j = 0; j < n; ++j) to[l * pitch + j] = from[j * pitch + l];
    }
  }
}

void subproblem_duals::complete(const executor& host, const subproblem& node) {
  mirror(node);
  new_u_.resize(u.size());
  kernels_for<subproblem_kernels>(host).reduce(node, {u.data(), v.data(), mirror_v_.data()},
                                               new_u_.data());
  u.swap(new_u_);
  solve_leaders(host, node);
}

void subproblem_duals::solve_leaders(const executor& host, const subproblem& node) {
  const i64 n = node.n;
  std::vector<i64> raised(node.leaders.begin(), node.leaders.end());
  for (i64 i = 0; i < n; ++i) {
    for (i64 q = 0; q < n; ++q) {
      const i64 at = node.at(0, i, q);
      for (i64 j = 0; j < n; ++j) raised[i * n + j] += i64{u[at + j]} + v[at + j];
    }
  }
  leaders = solve_leader_matrix(host, std::move(raised), node.n);
  total = node.constant + static_cast<i64>(leaders.total);
}

void subproblem_duals::apply(const executor& host, subproblem& node, i64 cutoff) {
  mirror(node);
  kernels_for<subproblem_kernels>(host).subtract(node, {u.data(), v.data(), mirror_v_.data()});
  node.constant = total;
  const i64 gap = node.units(cutoff) - total;
  std::ranges::transform(leaders.reduced_leaders, node.leaders.begin(), [&](i64 rest) {
    return rest > gap ? subproblem::cap : static_cast<i32>(std::min<i64>(rest, subproblem::cap));
  });
}

}  // namespace admit::detail
