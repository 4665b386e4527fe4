#include "kernels/qap/rlt2.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

/// The block of the assignments i → j and k → l, with i < k.
struct pair_block {
  [[nodiscard]] i64 at(int index) const { return s.at_pair(slab_of(i, k) * s.n + j, index) + l; }
  [[nodiscard]] bool has_row(int p) const { return p != i && p != k; }
  [[nodiscard]] bool has_column(int q) const { return q != j && q != l; }

  /// The six duals of the triple with p → q: this block's two, and four that the mirrors, which are
  /// plain copies here, hold as they were when the round began.
  [[nodiscard]] std::array<float, 6> duals(int p, int q) const {
    const pair_block first = p < i ? pair_block{s, p, q, i, j} : pair_block{s, i, j, p, q};
    const pair_block second = p < k ? pair_block{s, p, q, k, l} : pair_block{s, k, l, p, q};
    return {s.u[at(p)],
            s.v[at(q)],
            s.mirror_u[first.at(k)],
            s.mirror_v[first.at(l)],
            s.mirror_u[second.at(i)],
            s.mirror_v[second.at(j)]};
  }

  const rlt2_state& s;
  int i;
  int j;
  int k;
  int l;
};

template <class Visit>
void for_each_pair_block(const rlt2_state& s, Visit visit) {
  for (int k = 0; k < s.n; ++k) {
    for (int i = 0; i < k; ++i) {
      throw_if_stopped();
      for (int at = 0; at < s.n * s.n; ++at) {
        if (at / s.n != at % s.n) visit(pair_block{s, i, at / s.n, k, at % s.n});
      }
    }
  }
}

/// Subtracts `minimum` of each row of the block, and then of each column, and reports the amounts.
template <class T, class Entry, class Minimum, class OnRow, class OnColumn>
void reduce_pair_block(const pair_block& block, Entry entry, Minimum minimum, OnRow on_row,
                       OnColumn on_column) {
  std::vector<std::vector<T>> columns(block.s.n);
  for (int p = 0; p < block.s.n; ++p) {
    if (!block.has_row(p)) continue;
    std::vector<T> row;
    for (int q = 0; q < block.s.n; ++q) {
      if (block.has_column(q)) row.push_back(entry(p, q));
    }
    const T step = minimum(row);
    for (int q = 0, next = 0; q < block.s.n; ++q) {
      if (block.has_column(q)) columns[q].push_back(row[next++] - step);
    }
    on_row(p, step);
  }
  for (int q = 0; q < block.s.n; ++q) {
    if (block.has_column(q)) on_column(q, minimum(columns[q]));
  }
}

/// Entries that do not exist are never read, so nothing needs a mask.
void mask_nothing(const executor& /*on*/, line_range /*lines*/, const mask_triples_line& /*job*/) {}

void reduce_softly(const executor& /*on*/, line_range /*lines*/, const reduce_triples_line& job) {
  const auto soft = [&](const std::vector<float>& entries) {
    const float least = std::ranges::min(entries);
    float weight = 0;
    for (const float entry : entries) weight += std::exp2((least - entry) / job.temperature);
    return least - job.temperature * std::log2(weight);
  };
  const float longest_step = -job.temperature * std::log2(least_column_weight);
  for_each_pair_block(job.s, [&](const pair_block& block) {
    const auto third = [&](int p, int q) {
      const auto duals = block.duals(p, q);
      return -std::reduce(duals.begin(), duals.end()) / 3;
    };
    reduce_pair_block<float>(
        block, third, soft, [&](int p, float step) { job.s.u[block.at(p)] += step; },
        [&](int q, float step) { job.s.v[block.at(q)] += std::min(step, longest_step); });
  });
}

float raised_pair(const pair_block& block) {
  float sum =
      block.s.costs[(slab_of(block.i, block.k) * block.s.n + block.j) * block.s.pitch + block.l];
  for (int q = 0; q < block.s.n; ++q) sum += block.s.u[block.at(q)] + block.s.v[block.at(q)];
  return sum;
}

void write_raised_pairs(const executor& /*on*/, line_range /*lines*/, const raise_pairs_line& job) {
  for_each_pair_block(job.s, [&](const pair_block& block) {
    const auto& [s, i, j, k, l] = block;
    job.pairs[i * job.layout.cube_size() + job.layout.tiled(k, l, j)] =
        job.pairs[k * job.layout.cube_size() + job.layout.tiled(i, j, l)] = raised_pair(block);
  });
}

void advance_pair_blocks(const executor& /*on*/, line_range /*lines*/,
                         const advance_triples_line& job) {
  const auto taken = [&](int i, int j, int k, int l) {
    return job.first.last_u[job.first.tiled(i, k, j)] + job.first.last_v[job.first.tiled(i, l, j)];
  };
  for_each_pair_block(job.s, [&](const pair_block& block) {
    const auto& [s, i, j, k, l] = block;
    const float part =
        (raised_pair(block) - taken(i, j, k, l) - taken(k, l, i, j)) / static_cast<float>(s.n - 2);
    for (int q = 0; q < s.n; ++q) {
      const i64 at = block.at(q);
      if (block.has_row(q)) s.u[at] = carry_on(s.u[at] - part, s.last_u[at], job.momentum);
      if (block.has_column(q)) s.v[at] = carry_on(s.v[at], s.last_v[at], job.momentum);
    }
  });
}

void copy_pair_duals(const executor& /*on*/, line_range /*lines*/, const mirror_triples_line& job) {
  std::copy_n(job.s.u, job.s.at_pair(job.s.lines(), 0), job.s.mirror_u);
  std::copy_n(job.s.v, job.s.at_pair(job.s.lines(), 0), job.s.mirror_v);
}

void reduce_exactly(const executor& /*on*/, line_range /*lines*/, const certify_triples_line& job) {
  const auto least = [](const std::vector<i32>& entries) { return std::ranges::min(entries); };
  for_each_pair_block(job.s, [&](const pair_block& block) {
    const auto third = [&](int p, int q) {
      double left = 0;
      for (const float dual : block.duals(p, q)) left -= job.whole(dual);
      return static_cast<i32>(std::floor(left / 3));
    };
    reduce_pair_block<i32>(
        block, third, least,
        [&](int p, i32 step) { job.u[block.at(p)] = job.whole(job.s.u[block.at(p)]) + step; },
        [&](int q, i32 step) { job.v[block.at(q)] = job.whole(job.s.v[block.at(q)]) + step; });
  });
}

}  // namespace

rlt2_kernels rlt2_kernels::reference() {
  return {false,           mask_nothing,  reduce_softly, write_raised_pairs, advance_pair_blocks,
          copy_pair_duals, reduce_exactly};
}

}  // namespace admit::detail
