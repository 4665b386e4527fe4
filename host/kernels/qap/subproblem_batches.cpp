#include "kernels/qap/subproblem_batches.hpp"

#include <algorithm>

namespace admit::detail {
namespace {

using jobs = subproblem_batch_kernels::jobs;

void form(const executor& on, jobs all, i32* added) {
  for (const node_job& job : all) {
    for (int i = 0; i < job.node.n; ++i) {
      const i32* row = job.parent.pairs + job.parent.at(skipping(i, job.p), job.p, job.q);
      for (int j = 0; j < job.node.n; ++j) *added++ = row[skipping(j, job.q)];
    }
    kernels_for<subproblem_kernels>(on).copy_child(job.parent, job.p, job.q, job.node);
  }
}

void load(const executor& on, jobs all, const rlt1_state& s, const i32* leaders, float* costs) {
  for (const node_job& job : all) {
    float* out = costs + job.member * s.cost_stride;
    kernels_for<subproblem_kernels>(on).convert(job.node, job.scale, s, out);
    out += s.n * s.cube_size();
    std::fill_n(out, s.square_size(), 0.0F);
    for (int i = 0; i < s.n; ++i) {
      for (int j = 0; j < s.n; ++j) out[s.plain(i, j)] = static_cast<float>(*leaders++) * job.scale;
    }
  }
}

void round_duals(const node_job& job, const rlt1_state& s, const float* floats, i32* out) {
  std::fill_n(out, job.node.at(0, s.n, 0), 0);
  for (int i = 0; i < s.n; ++i) {
    for (int first = 0; first < s.n; first += s.lanes) {
      const float* from = floats + s.tiled(i, 0, first);
      for (i64 q = 0, count = std::min(s.lanes, s.pitch - first); q < s.n; ++q) {
        i32* to = out + job.node.at(0, i, q) + first;
        for (i64 j = 0; j < count; ++j) to[j] = whole_dual(from[q * s.lanes + j] * job.scale);
      }
    }
  }
}

void propose(const executor& /*on*/, jobs all, const rlt1_state& state, float temperature,
             float* weights) {
  for (const node_job& job : all) {
    const rlt1_state s = state.member(job.member);
    round_duals(job, s, s.last_u, job.u);
    round_duals(job, s, s.last_v, job.v);
    for (int i = 0; i < s.n; ++i) {
      for (int j = 0; j < job.node.pitch; ++j)
        *weights++ = j < s.n ? leader_weight(s, i, j, temperature) : 0;
    }
  }
}

pair_duals with_mirror(const node_job& job) {
  for (i64 k = 0, n = job.node.n, pitch = job.node.pitch; k < n; ++k) {
    const i32* from = job.v + k * n * pitch;
    i32* to = job.mirror_v + k * n * pitch;
    for (i64 l = 0; l < n; ++l) {
      for (i64 j = 0; j < n; ++j) to[l * pitch + j] = from[j * pitch + l];
    }
  }
  return {job.u, job.v, job.mirror_v};
}

void reduce(const executor& on, jobs all) {
  for (const node_job& job : all)
    kernels_for<subproblem_kernels>(on).reduce(job.node, with_mirror(job), job.new_u);
}

void subtract(const executor& on, jobs all) {
  for (const node_job& job : all)
    kernels_for<subproblem_kernels>(on).subtract(job.node, with_mirror(job));
}

void add_duals(const executor& /*on*/, jobs all, i64* sums) {
  for (const node_job& job : all) {
    for (i64 i = 0, n = job.node.n; i < n; ++i, sums += n) {
      std::fill_n(sums, n, 0);
      for (i64 q = 0; q < n; ++q) {
        const i64 at = job.node.at(0, i, q);
        for (i64 j = 0; j < n; ++j) sums[j] += i64{job.u[at + j]} + job.v[at + j];
      }
    }
  }
}

void weigh(const executor& on, jobs all, const float* weights, float* sums) {
  for (i64 at = 0; const node_job& job : all) {
    kernels_for<subproblem_kernels>(on).weigh(job.node, weights + at, job.scale, sums + at);
    at += i64{job.node.n} * job.node.pitch;
  }
}

}  // namespace

subproblem_batch_kernels subproblem_batch_kernels::one_by_one() {
  return {detail::form,     detail::load,      detail::propose, detail::reduce,
          detail::subtract, detail::add_duals, detail::weigh};
}

}  // namespace admit::detail
