/// Each check of the interpreter, shown by a kernel or a call that is broken on purpose.
#include <gtest/gtest.h>

#include <array>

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

TEST_F(interpreter, stops_use_of_the_default_stream) {
  EXPECT_DEATH((barrier_kernel<<<1, 32>>>(data)), "use of the default stream");
  EXPECT_DEATH(cudaDeviceSynchronize(), "device-wide wait");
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
