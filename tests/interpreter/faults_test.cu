/// Each check of the interpreter, shown by a kernel or a call that is broken on purpose.
#include <gtest/gtest.h>

#include <array>
#include <climits>

#include "ptx/counts.hpp"

namespace {

__global__ void copy_kernel(int* data, int from, int to, int stride) {
  data[to + threadIdx.x * stride] = data[from + threadIdx.x * stride];
}

__global__ void neighbour_kernel(int* data, int distance, int stride, bool ordered) {
  __shared__ int shared[1024];
  shared[threadIdx.x * stride] = static_cast<int>(threadIdx.x);
  if (ordered) __syncwarp();
  data[threadIdx.x] = shared[(threadIdx.x ^ distance) * stride];
}

__global__ void barrier_kernel(int* data) {
  if (threadIdx.x < 40) __syncthreads();
  data[threadIdx.x] = 1;
}

__global__ void global_neighbour_kernel(int* data, int distance, bool ordered) {
  const unsigned own = blockIdx.x * blockDim.x + threadIdx.x;
  data[own] = 1;
  if (ordered) __syncthreads();
  data[256 + own] = data[own ^ distance];
}

__global__ void maths_kernel(float* data, long long* wide) {
  data[32 + threadIdx.x] = __fdividef(1 + data[0], static_cast<float>(3 + threadIdx.x));
  if (threadIdx.x > 0) return;
  const float nan = data[0] / data[1];
  wide[0] = __float2int_rz(nan);
  wide[1] = __float2ll_rz(nan);
  wide[2] = __double2int_rz(nan);
}

__global__ void sine_kernel(float* data) { data[0] = __sinf(data[1]); }

/// The first half of the memory is initialised.
class interpreter : public testing::Test {
 protected:
  static constexpr int size = 1024;

  void SetUp() override {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
    cudaMallocAsync(&data, size * sizeof(int), stream);
    cudaMemsetAsync(data, 0, size / 2 * sizeof(int), stream);
    ptx::take_counts();
  }
  void TearDown() override {
    cudaFreeAsync(data, stream);
    cudaStreamDestroy(stream);
  }

  void copy(int from, int to, int stride = 1) const {
    copy_kernel<<<1, 32, 0, stream>>>(data, from, to, stride);
  }
  void swap(int threads, int distance, int stride, bool ordered) const {
    neighbour_kernel<<<1, threads, 0, stream>>>(data, distance, stride, ordered);
  }

  cudaStream_t stream = nullptr;
  int* data = nullptr;
};

TEST_F(interpreter, stops_accesses_out_of_bounds) {
  EXPECT_DEATH(copy(-1, 0), "out-of-bounds read");
  EXPECT_DEATH(copy(0, size - 31), "out-of-bounds write.*copy_kernel");
  EXPECT_DEATH(swap(32, 1, 40, true), "out-of-bounds write of shared memory");
}

TEST_F(interpreter, stops_uninitialised_reads) {
  EXPECT_DEATH(copy(size / 2 - 31, 0), "uninitialised read of global memory");
  EXPECT_DEATH(swap(32, 32, 1, true), "uninitialised read of shared memory");
}

TEST_F(interpreter, stops_races_within_and_between_warps) {
  swap(64, 1, 1, true);
  EXPECT_DEATH(swap(32, 1, 1, false), "shared-memory race");
  EXPECT_DEATH(swap(64, 0, 0, true), "shared-memory race");
}

TEST_F(interpreter, stops_a_barrier_that_some_threads_skip) {
  EXPECT_DEATH((barrier_kernel<<<1, 64, 0, stream>>>(data)), "barrier deadlock");
}

TEST_F(interpreter, stops_launches_past_the_limits) {
  EXPECT_DEATH((barrier_kernel<<<1, 1025, 0, stream>>>(data)), "limits: the block's size");
  EXPECT_DEATH((barrier_kernel<<<dim3(1, 65536), 32, 0, stream>>>(data)), "limits: grid y");
  EXPECT_DEATH((barrier_kernel<<<1, 32, 50'000, stream>>>(data)), "limits: shared memory");
}

TEST_F(interpreter, stops_the_host_from_touching_device_memory) {
  EXPECT_DEATH(*static_cast<volatile int*>(data) = 1, "host access to device memory");
}

TEST_F(interpreter, stops_a_device_wide_wait) {
  EXPECT_DEATH(cudaDeviceSynchronize(), "device-wide wait");
}

TEST_F(interpreter, stops_races_in_global_memory) {
  global_neighbour_kernel<<<2, 64, 0, stream>>>(data, 32, true);
  EXPECT_DEATH((global_neighbour_kernel<<<1, 64, 0, stream>>>(data, 32, false)),
               "global-memory race");
  EXPECT_DEATH((global_neighbour_kernel<<<1, 32, 0, stream>>>(data, 1, false)),
               "global-memory race");
  EXPECT_DEATH((global_neighbour_kernel<<<2, 64, 0, stream>>>(data, 64, true)),
               "race.*of another block");
}

TEST_F(interpreter, orders_streams_only_as_cuda_does) {
  const auto copy_on = [&](cudaStream_t other) {
    copy_kernel<<<1, 32, 0, other>>>(data, 0, 32, 1);
  };
  EXPECT_DEATH(copy_on(cudaStreamLegacy), "race between streams");
  cudaStreamSynchronize(stream);
  copy_on(cudaStreamLegacy);
  copy_on(cudaStreamPerThread);
  copy_on(nullptr);
  EXPECT_EQ(ptx::take_counts().default_stream_uses, 3);
  EXPECT_DEATH(copy_on(stream), "race between streams");
  cudaEvent_t done = nullptr;
  cudaEventCreateWithFlags(&done, cudaEventDisableTiming);
  cudaEventRecord(done, cudaStreamLegacy);
  cudaStreamWaitEvent(stream, done);
  cudaEventDestroy(done);
  copy_on(stream);

  cudaStream_t gone = nullptr;
  cudaStreamCreate(&gone);
  cudaStreamDestroy(gone);
  EXPECT_DEATH(cudaFreeAsync(data, gone), "stream that does not exist");
}

TEST_F(interpreter, a_pool_gives_memory_back_only_at_a_wait) {
  std::array<std::size_t, 4> free{};
  void* more = nullptr;
  cudaStreamSynchronize(stream);
  cudaMemGetInfo(free.data(), &free[3]);
  cudaMallocAsync(&more, 1 << 20, stream);
  cudaFreeAsync(more, stream);
  cudaMemGetInfo(&free[1], &free[3]);
  cudaStreamSynchronize(stream);
  cudaMemGetInfo(&free[2], &free[3]);
  EXPECT_EQ(free[0] - free[1], 1 << 20);
  EXPECT_EQ(free[0], free[2]);
}

TEST_F(interpreter, a_pageable_upload_waits_and_a_pinned_one_runs_on) {
  int* pinned = nullptr;
  cudaMallocHost(&pinned, sizeof(int));
  cudaMemcpyAsync(data, pinned, sizeof(int), cudaMemcpyHostToDevice, stream);
  EXPECT_EQ(ptx::take_counts().host_waits, 0);
  const auto overwrite = [&] {
    ++*pinned;
    cudaStreamSynchronize(stream);
  };
  EXPECT_DEATH(overwrite(), "pinned memory changed");
  const int pageable = 1;
  cudaMemcpyAsync(data, &pageable, sizeof(int), cudaMemcpyHostToDevice, stream);
  EXPECT_EQ(ptx::take_counts().host_waits, 1);
  cudaFreeHost(pinned);
}

TEST_F(interpreter, approximates_and_converts_as_the_manual_says) {
  maths_kernel<<<1, 32, 0, stream>>>(reinterpret_cast<float*>(data),
                                     reinterpret_cast<long long*>(data + 64));
  std::array<float, 32> quotients{};
  std::array<long long, 3> converted{};
  cudaMemcpyAsync(quotients.data(), data + 32, sizeof(quotients), cudaMemcpyDeviceToHost, stream);
  cudaMemcpyAsync(converted.data(), data + 64, sizeof(converted), cudaMemcpyDeviceToHost, stream);
  int inexact = 0;
  for (int at = 0; at < 32; ++at) {
    const float exact = 1 / static_cast<float>(3 + at);
    EXPECT_NEAR(quotients[at], exact, 0x1p-22 * exact);
    inexact += quotients[at] != exact ? 1 : 0;
  }
  EXPECT_GT(inexact, 8);
  EXPECT_EQ(converted, (std::array<long long, 3>{0, LLONG_MIN, INT_MIN}));
  EXPECT_GT(ptx::take_counts().of().fp64_instructions, 0);
}

TEST_F(interpreter, stops_at_what_it_does_not_implement) {
  EXPECT_DEATH((sine_kernel<<<1, 1, 0, stream>>>(reinterpret_cast<float*>(data))),
               "not implemented.*sin.approx");
}

TEST_F(interpreter, counts_sectors) {
  copy(0, 256);
  EXPECT_EQ(ptx::take_counts().of("copy").sectors, 8);
  copy(0, 256, 8);
  const ptx::kernel_counts strided = ptx::take_counts().of("copy");
  EXPECT_EQ(strided.sectors, 64);
  EXPECT_EQ(strided.sector_efficiency(), 0.125);
}

TEST_F(interpreter, counts_bank_conflicts_and_instructions) {
  swap(32, 1, 1, true);
  const ptx::kernel_counts one_warp = ptx::take_counts().of();
  EXPECT_EQ(one_warp.bank_conflicts, 0);
  swap(64, 1, 4, true);
  const ptx::kernel_counts two_warps = ptx::take_counts().of();
  EXPECT_EQ(two_warps.bank_conflicts, 2 * 2 * 3);
  EXPECT_GT(one_warp.warp_instructions, 10);
  EXPECT_EQ(two_warps.warp_instructions, 2 * one_warp.warp_instructions);
}

TEST_F(interpreter, counts_launches_waits_and_bytes) {
  swap(32, 3, 1, true);
  copy(0, 32);
  std::array<int, 4> found{};
  cudaMemcpyAsync(found.data(), data + 32, sizeof(found), cudaMemcpyDeviceToHost, stream);
  cudaStreamSynchronize(stream);
  cudaMemcpyAsync(data, found.data(), 8, cudaMemcpyHostToDevice, stream);
  EXPECT_EQ(found, (std::array{3, 2, 1, 0}));
  const ptx::counts counts = ptx::take_counts();
  EXPECT_EQ(counts.of().launches, 2);
  EXPECT_EQ(counts.host_waits, 1);
  EXPECT_EQ(counts.bytes_to_host, 16);
  EXPECT_EQ(counts.bytes_to_device, 8);
}

}  // namespace
