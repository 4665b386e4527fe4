/// Grid y counts the nodes. A thread takes one (i, q, j), and neighbouring threads neighbouring j.
#include "kernels/qap/subproblem_batches.hpp"
#include "launch.cuh"
#include "runtime/buffer.hpp"

namespace admit::detail {
namespace {

using node_jobs = subproblem_batch_kernels::jobs;

/// q is the other facility k, or the other location l. j runs to the pitch.
struct dual_place {
  int i;
  int q;
  int j;
  i64 at;  ///< In an array of duals.
};

template <class Operation>
__global__ void nodes_kernel(const node_job* jobs, Operation operation) {
  const node_job job = jobs[blockIdx.y];
  const auto at = static_cast<u32>(thread_in_grid());
  const u32 line = at / job.node.pitch;
  const dual_place place{static_cast<int>(line / job.node.n), static_cast<int>(line % job.node.n),
                         static_cast<int>(at % job.node.pitch), at};
  if (place.i < job.node.n) operation(job, place);
}

template <class... Operations>
void launch_nodes(const executor& on, node_jobs jobs, const Operations&... operations) {
  const buffer<node_job> local(on, jobs);
  const auto shape = launch_shape::for_threads(jobs[0].node.at(0, jobs[0].node.n, 0))
                         .times(static_cast<int>(jobs.size()));
  (launch(on, nodes_kernel<Operations>, shape, local.data(), operations), ...);
}

/// The place of (i, j) in the node's n × n array with this pitch.
__device__ i64 in_square(const node_job& job, int i, int j, int pitch) {
  return (i64{blockIdx.y} * job.node.n + i) * pitch + j;
}

/// What the duals leave of a pair. Of v it reads only the block's own column l.
__device__ i32 left_of_pair(const node_job& job, int i, int j, int k, int l) {
  const pair_array& node = job.node;
  return node.pairs[node.at(i, k, l) + j] - job.u[node.at(0, i, k) + j] -
         job.v[node.at(0, i, l) + j] - job.u[node.at(0, k, i) + l] -
         job.mirror_v[node.at(0, k, l) + j];
}

struct form_nodes {
  i32* added;

  __device__ void operator()(const node_job& job, dual_place place) const {
    const auto [i, k, j, at] = place;
    const int n = job.node.n;
    const i32* from =
        job.parent.pairs + job.parent.at(skipping(i, job.p), 0, 0) + skipping(j, job.q);
    for (int l = 0; l < n; ++l)
      job.node.pairs[job.node.at(i, k, l) + j] =
          j < n ? from[job.parent.at(0, skipping(k, job.p), skipping(l, job.q))] : pair_array::cap;
    if (k == 0 && j < n) added[in_square(job, i, j, n)] = from[job.parent.at(0, job.p, job.q)];
  }
};

/// The costs must be 0.
struct load_nodes {
  rlt1_state s;
  const i32* leaders;
  float* costs;

  __device__ void operator()(const node_job& job, dual_place place) const {
    const auto [i, k, j, at] = place;
    if (j >= s.n) return;
    float* out = costs + job.member * s.cost_stride;
    if (k == i)
      out[s.n * s.cube_size() + s.plain(i, j)] =
          static_cast<float>(leaders[in_square(job, i, j, s.n)]) * job.scale;
    out += i * s.cube_size() + s.tiled(k, 0, j);
    for (int l = 0; k != i && l < s.n; ++l)
      out[l * s.lanes] =
          l == j ? 0 : static_cast<float>(job.node.pairs[job.node.at(i, k, l) + j]) * job.scale;
  }
};

struct propose_nodes {
  rlt1_state state;
  float temperature;
  float* weights;

  __device__ void operator()(const node_job& job, dual_place place) const {
    const auto [i, q, j, at] = place;
    const rlt1_state s = state.member(job.member);
    job.u[at] = j < s.n ? whole_dual(s.last_u[s.tiled(i, q, j)] * job.scale) : 0;
    job.v[at] = j < s.n ? whole_dual(s.last_v[s.tiled(i, q, j)] * job.scale) : 0;
    if (q == 0)
      weights[in_square(job, i, j, job.node.pitch)] =
          j < s.n ? leader_weight(s, i, j, temperature) : 0;
  }
};

struct mirror_nodes {
  __device__ void operator()(const node_job& job, dual_place place) const {
    if (place.j < job.node.n)
      job.mirror_v[place.at] = job.v[job.node.at(0, place.i, place.j) + place.q];
  }
};

struct reduce_node_rows {
  __device__ void operator()(const node_job& job, dual_place place) const {
    const auto [i, k, j, at] = place;
    const bool exists = k != i && j < job.node.n;
    i32 least = infinity<i32>;
    for (int turn = 0; exists && turn < job.node.n - 1; ++turn)
      least = min(least, left_of_pair(job, i, j, k, skipping(turn, j)) >> 1);
    job.new_u[at] = exists ? job.u[at] + least : 0;
  }
};

struct reduce_node_columns {
  __device__ void operator()(const node_job& job, dual_place place) const {
    const auto [i, l, j, at] = place;
    const bool exists = l != j && j < job.node.n;
    i32 least = infinity<i32>;
    for (int turn = 0; exists && turn < job.node.n - 1; ++turn) {
      const int k = skipping(turn, i);
      const i64 row = job.node.at(0, i, k) + j;
      least = min(least, (left_of_pair(job, i, j, k, l) >> 1) - (job.new_u[row] - job.u[row]));
    }
    job.v[at] = exists ? job.v[at] + least : 0;
  }
};

struct subtract_from_nodes {
  __device__ void operator()(const node_job& job, dual_place place) const {
    const auto [i, k, j, at] = place;
    for (int l = 0; k != i && j < job.node.n && l < job.node.n; ++l) {
      if (l != j)
        job.node.pairs[job.node.at(i, k, l) + j] =
            min(left_of_pair(job, i, j, k, l), pair_array::cap);
    }
  }
};

struct add_node_duals {
  i64* sums;

  __device__ void operator()(const node_job& job, dual_place place) const {
    if (place.q != 0 || place.j >= job.node.n) return;
    i64 sum = 0;
    for (i64 q = 0, at = place.at; q < job.node.n; ++q, at += job.node.pitch)
      sum += i64{job.u[at]} + job.v[at];
    sums[in_square(job, place.i, place.j, job.node.n)] = sum;
  }
};

/// Each row's part goes to `new_u`, which is free by now, as a float's bits.
struct weigh_node_rows {
  const float* weights;

  __device__ void operator()(const node_job& job, dual_place place) const {
    const auto [i, k, j, at] = place;
    float sum = 0;
    for (int l = 0; k != i && j < job.node.n && l < job.node.n; ++l) {
      const float cost =
          fminf(static_cast<float>(job.node.pairs[job.node.at(i, k, l) + j]), job.scale);
      sum += l == j ? 0 : cost * weights[in_square(job, k, l, job.node.pitch)];
    }
    job.new_u[at] = __float_as_int(sum);
  }
};

struct add_weighed_rows {
  float* sums;

  __device__ void operator()(const node_job& job, dual_place place) const {
    if (place.q != 0) return;
    float sum = 0;
    for (int k = 0; k < job.node.n; ++k)
      sum += __int_as_float(job.new_u[place.at + k * job.node.pitch]);
    sums[in_square(job, place.i, place.j, job.node.pitch)] = sum;
  }
};

void form_all(const executor& on, node_jobs all, i32* added) {
  launch_nodes(on, all, form_nodes{added});
}

void load_all(const executor& on, node_jobs all, const rlt1_state& s, const i32* leaders,
              float* costs) {
  on.clear(costs, s.count * s.cost_stride * sizeof(float));
  launch_nodes(on, all, load_nodes{s, leaders, costs});
}

void propose_all(const executor& on, node_jobs all, const rlt1_state& s, float temperature,
                 float* weights) {
  launch_nodes(on, all, propose_nodes{s, temperature, weights});
}

void reduce_all(const executor& on, node_jobs all) {
  launch_nodes(on, all, mirror_nodes(), reduce_node_rows(), reduce_node_columns());
}

void subtract_all(const executor& on, node_jobs all) {
  launch_nodes(on, all, mirror_nodes(), subtract_from_nodes());
}

void add_all_duals(const executor& on, node_jobs all, i64* sums) {
  launch_nodes(on, all, add_node_duals{sums});
}

void weigh_all(const executor& on, node_jobs all, const float* weights, float* sums) {
  launch_nodes(on, all, weigh_node_rows{weights}, add_weighed_rows{sums});
}

}  // namespace

subproblem_batch_kernels subproblem_batch_kernels::cuda() {
  return {form_all, load_all, propose_all, reduce_all, subtract_all, add_all_duals, weigh_all};
}

}  // namespace admit::detail
