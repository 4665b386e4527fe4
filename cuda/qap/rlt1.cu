/// Five launches make a round. Neighbouring threads take neighbouring j, so every load is either
/// contiguous or the same for all, and a block's reductions stay within one thread.
///
/// Like the SIMD kernels, these work on doubled entries without the row's own u.
#include <array>

#include "kernels/qap/rlt1.hpp"
#include "warp.cuh"

namespace admit::detail {
namespace {

constexpr int lanes = 16;
/// A thread takes this many rows or columns of its block. `depth` is a multiple of it.
constexpr int strip = 4;
constexpr int leader_threads = 512;

using quad = std::array<float, strip>;

__device__ float fast_exp2(float x) {
  float power = 0;
  asm("ex2.approx.ftz.f32 %0, %1;" : "=f"(power) : "f"(x));
  return power;
}

/// A soft minimum, summed in one pass by rescaling whenever the least value falls.
struct soft_sum {
  float least = -masked_dual;
  float weight = 0;

  __device__ void add(const quad& values, float inverse_temperature) {
    const float now = fminf(fminf(fminf(values[0], values[1]), fminf(values[2], values[3])), least);
    weight *= fast_exp2((now - least) * inverse_temperature);
    for (const float value : values) weight += fast_exp2((now - value) * inverse_temperature);
    least = now;
  }
  [[nodiscard]] __device__ float minimum(float temperature) const {
    return least - temperature * __log2f(weight);
  }
};

/// A thread's block (i, j), and the first of its rows or columns there.
struct strip_place {
  int i;
  int j;
  int first;
};

__device__ strip_place my_strip(const rlt1_state& s, int first_i) {
  const u32 line = blockIdx.x * block_size + threadIdx.x;  // There are at most 2³¹ threads.
  const u32 strips = s.depth / strip;
  const u32 group = line / s.pitch;
  return {static_cast<int>(first_i + group / strips), static_cast<int>(line % s.pitch),
          static_cast<int>(group % strips * strip)};
}

/// Forms the entries of block (i, j), four columns at a time. Offsets within one slice of a cube
/// fit in 32 bits.
template <int Terms>
class block_reader {
 public:
  __device__ block_reader(const rlt1_state& s, int i, int j)
      : s_(s),
        v_(s.v + s.tiled(i, 0, j)),
        flows_(s.flows + s.plain(i, 0)),
        distances_(s.distances + s.tiled(0, j)),
        pairs_(s.pairs + i * s.cube_size() + s.tiled(0, 0, j)),
        mirror_u_(s.mirror_u + s.plain(i, 0, 0)),
        mirror_v_(s.mirror_v + s.tiled(0, 0, j)) {}

  struct columns {
    int l;
    quad v;
    std::array<quad, Terms> distances;
  };
  using row_flows = std::array<float, Terms>;

  [[nodiscard]] __device__ columns columns_from(int l) const {
    columns found{l, spaced(v_ + l * lanes), {}};
    for (int term = 0; term != Terms; ++term) {
      found.distances[term] = spaced(distances_ + term * s_.square_size() + l * lanes);
    }
    return found;
  }

  [[nodiscard]] __device__ row_flows flows_of(int k) const {
    row_flows flows{};
    for (int term = 0; term != Terms; ++term)
      flows[term] = __ldg(flows_ + term * s_.square_size() + k);
    return flows;
  }

  [[nodiscard]] __device__ quad entries(int k, const row_flows& flows, const columns& part) const {
    const int at = (k * s_.depth + part.l) * lanes;
    const float4 packed = __ldg(reinterpret_cast<const float4*>(mirror_u_ + k * s_.pitch + part.l));
    const quad mirror_u{packed.x, packed.y, packed.z, packed.w};
    const quad mirror_v = spaced(mirror_v_ + at);
    quad found{};
    if constexpr (Terms == 0) found = spaced(pairs_ + at);
    for (int c = 0; c < strip; ++c) {
      float entry = Terms == 0 ? found[c] - part.v[c] : -part.v[c];
      for (int term = 0; term != Terms; ++term)
        entry = fmaf(flows[term], part.distances[term][c], entry);
      found[c] = entry - (mirror_u[c] + mirror_v[c]);
    }
    return found;
  }

 private:
  static __device__ quad spaced(const float* first) {
    return {first[0], first[lanes], first[2 * lanes], first[3 * lanes]};
  }

  const rlt1_state& s_;
  const float* v_;
  const float* flows_;
  const float* distances_;
  const float* pairs_;
  const float* mirror_u_;
  const float* mirror_v_;
};

/// Updates u, and leaves each row's soft minimum in `scratch`. A row that does not exist gets one
/// so low that it adds nothing to the columns.
template <int Terms>
__global__ void smooth_rows_kernel(rlt1_state s, float temperature, int first_i, int last_i) {
  if (Terms == 0) s = s.taking_part(blockIdx.y);
  s.lanes = lanes;
  const auto [i, j, first] = my_strip(s, first_i);
  if (i >= last_i || j >= s.n) return;
  const block_reader<Terms> block(s, i, j);
  const float inverse_temperature = __fdividef(0.5F, temperature);
  std::array<typename block_reader<Terms>::row_flows, strip> flows{};
  for (int r = 0; r < strip; ++r) flows[r] = block.flows_of(first + r);
  std::array<soft_sum, strip> sums{};
  for (int l = 0; l < s.n; l += strip) {
    const auto part = block.columns_from(l);
#pragma unroll
    for (int r = 0; r < strip; ++r)
      sums[r].add(block.entries(first + r, flows[r], part), inverse_temperature);
  }
  const i64 top = s.tiled(i, first, j);
#pragma unroll
  for (int r = 0; r < strip; ++r) {
    const bool exists = first + r != i && first + r < s.n;
    const float least = sums[r].minimum(2 * temperature);
    const i64 at = top + r * lanes;
    s.scratch[at] = exists ? least : masked_dual;
    if (exists) s.u[at] = (s.u[at] + least) / 2;
  }
}

template <int Terms>
__global__ void smooth_columns_kernel(rlt1_state s, float temperature, int first_i, int last_i) {
  if (Terms == 0) s = s.taking_part(blockIdx.y);
  s.lanes = lanes;
  const auto [i, j, first] = my_strip(s, first_i);
  if (i >= last_i || j >= s.n) return;
  const block_reader<Terms> block(s, i, j);
  const float inverse_temperature = __fdividef(0.5F, temperature);
  const auto part = block.columns_from(first);
  const float* row_minima = s.scratch + s.tiled(i, 0, j);
  quad weights{};
  for (int top = 0; top < s.n; top += strip) {
#pragma unroll
    for (int k = top; k < top + strip; ++k) {
      const quad entries = block.entries(k, block.flows_of(k), part);
      const float least = row_minima[k * lanes];
      for (int c = 0; c < strip; ++c)
        weights[c] += fast_exp2((least - entries[c]) * inverse_temperature);
    }
  }
  float* v = s.v + s.tiled(i, first, j);
  for (int c = 0; c < strip; ++c) {
    v[c * lanes] = part.v[c] - temperature * __log2f(fmaxf(weights[c], least_column_weight));
  }
}

__global__ void smooth_raise_kernel(rlt1_state s, int first_i, int last_i) {
  s = s.taking_part(blockIdx.y);
  s.lanes = lanes;
  const auto block = static_cast<int>(thread_in_grid());
  const int i = first_i + block / s.pitch;
  const int j = block % s.pitch;
  if (i >= last_i || j >= s.n) return;
  const float* u = s.u + s.tiled(i, 0, j);
  const float* v = s.v + s.tiled(i, 0, j);
  float sum = s.leaders[s.plain(i, j)];
  for (int at = 0; at < s.n * lanes; at += lanes) sum += u[at] + (is_masked(v[at]) ? 0 : v[at]);
  s.raised[s.plain(i, j)] = sum;
}

/// out[p] = the soft minimum over q of raised[p * down + q * across] - duals[q], a warp to each p.
__device__ void reduce_leader_lines(const rlt1_state& s, float temperature, int down, int across,
                                    const float* duals, float* out) {
  const float inverse_temperature = __fdividef(1, temperature);
  for (int p = warp_in_block(); p < s.n; p += leader_threads / warp_size) {
    const auto value = [&](int q) { return s.raised[p * down + q * across] - duals[q]; };
    soft_sum sum;
    for (int q = lane_in_warp(); q < s.n; q += warp_size) sum.least = fminf(sum.least, value(q));
    sum.least = warp_minimum(sum.least);
    for (int q = lane_in_warp(); q < s.n; q += warp_size) {
      sum.weight += fast_exp2((sum.least - value(q)) * inverse_temperature);
    }
    sum.weight = reduce_warp(sum.weight, ::cuda::std::plus<>());
    if (lane_in_warp() == 0) out[p] = sum.minimum(temperature);
  }
  __syncthreads();
}

__global__ __launch_bounds__(leader_threads) void smooth_leaders_kernel(rlt1_state s,
                                                                        float temperature,
                                                                        double* value) {
  s = s.taking_part(blockIdx.y);
  for (int sweep = 0; sweep < leader_sweeps; ++sweep) {
    reduce_leader_lines(s, temperature, s.pitch, 1, s.beta, s.alpha);
    reduce_leader_lines(s, temperature, 1, s.pitch, s.alpha, s.beta);
  }
  if (warp_in_block() != 0) return;
  double sum = 0;
  for (int q = lane_in_warp(); q < s.n; q += warp_size) sum += double{s.alpha[q]} + s.beta[q];
  sum = reduce_warp(sum, ::cuda::std::plus<>());
  if (lane_in_warp() == 0) value[blockIdx.y] = sum;
}

/// A thread block takes a square of one i's duals, and turns v over in shared memory. The
/// exclusive-or spreads its rows and its columns over all banks.
__global__ void smooth_advance_kernel(rlt1_state s, float momentum) {
  __shared__ float transpose[lanes][lanes];
  if (s.count > 1 || s.listed != nullptr) s = s.taking_part(blockIdx.y);
  s.lanes = lanes;
  const u32 tiles = s.pitch / lanes;
  const auto i = static_cast<int>(blockIdx.x / tiles / tiles);
  const auto first_q = static_cast<int>(blockIdx.x / tiles % tiles * lanes);
  const auto first_j = static_cast<int>(blockIdx.x % tiles * lanes);
  const auto x = static_cast<int>(threadIdx.x % lanes);
  const auto y = static_cast<int>(threadIdx.x / lanes);
  if (const int q = first_q + y, j = first_j + x; q < s.n && j < s.n) {
    const i64 at = s.tiled(i, q, j);
    transpose[y][x ^ y] = s.v[at] = carry_on(s.v[at], s.last_v[at], momentum);
    if (q != i) {
      const float rest = s.raised[s.plain(i, j)] - s.alpha[i] - s.beta[j];
      const float u = s.u[at] - __fdividef(rest, static_cast<float>(s.n - 1));
      s.mirror_u[s.plain(q, i, j)] = s.u[at] = carry_on(u, s.last_u[at], momentum);
    }
  }
  __syncthreads();
  if (const int q = first_q + x, j = first_j + y; q < s.n && j < s.n) {
    s.mirror_v[s.tiled(i, j, q)] = transpose[x][x ^ y];
  }
}

void reduce_blocks(const executor& on, const rlt1_state& s, float temperature, int first,
                   int last) {
  const std::array rows{smooth_rows_kernel<0>, smooth_rows_kernel<1>, smooth_rows_kernel<2>};
  const std::array columns{smooth_columns_kernel<0>, smooth_columns_kernel<1>,
                           smooth_columns_kernel<2>};
  const i64 blocks = i64{last - first} * s.pitch;
  const auto strips = launch_shape::for_threads(blocks * (s.depth / strip)).times(s.count);
  launch(on, rows[s.terms], strips, s, temperature, first, last);
  launch(on, columns[s.terms], strips, s, temperature, first, last);
  launch(on, smooth_raise_kernel, launch_shape::for_threads(blocks).times(s.count), s, first, last);
}

void reduce_leaders(const executor& on, const rlt1_state& s, float temperature, double* value) {
  launch(on, smooth_leaders_kernel, launch_shape{1, leader_threads}.times(s.count), s, temperature,
         value);
}

void advance(const executor& on, const rlt1_state& s, float momentum) {
  const i64 tiles = s.pitch / lanes;
  launch(on, smooth_advance_kernel, launch_shape{s.n * tiles * tiles, lanes * lanes}.times(s.count),
         s, momentum);
}

}  // namespace

rlt1_kernels rlt1_kernels::cuda() {
  return {detail::lanes,   true,         detail::reduce_blocks, detail::reduce_leaders,
          detail::advance, launch_lines, launch_lines};
}

}  // namespace admit::detail
