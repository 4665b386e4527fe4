/// What a caller with its own stream, allocator and graphs relies on.
#include <cuda_runtime_api.h>

#include "support/laps.hpp"

namespace admit::test {
namespace {

class counting_allocator final : public device_allocator {
 public:
  void* allocate(std::size_t bytes, cuda_stream stream) override {
    void* memory = nullptr;
    EXPECT_EQ(cudaMallocAsync(&memory, bytes, stream), cudaSuccess);
    ++taken;
    return memory;
  }
  void deallocate(void* memory, std::size_t /*bytes*/, cuda_stream stream) noexcept override {
    cudaFreeAsync(memory, stream);
    ++returned;
  }

  int taken = 0;
  int returned = 0;
};

using cuda_streams = on_cuda;

TEST_F(cuda_streams, a_batch_can_be_captured_and_replayed) {
  const detail::buffer<float> costs(where(), 2 * 3 * 3);
  const detail::buffer<double> objectives(where(), 2);
  cudaGraph_t graph = nullptr;
  cudaGraphExec_t replay = nullptr;
  ASSERT_EQ(cudaStreamBeginCapture(on().stream(), cudaStreamCaptureModeGlobal), cudaSuccess);
  solve_batch_async(on(), local_view(costs, 2, 3, 3), {.objectives = local_view(objectives, 2)});
  ASSERT_EQ(cudaStreamEndCapture(on().stream(), &graph), cudaSuccess);
  ASSERT_EQ(cudaGraphInstantiate(&replay, graph), cudaSuccess);
  for (const float cost : {1.0F, 5.0F}) {
    costs.upload(std::vector(18, cost).data());
    EXPECT_EQ(cudaGraphLaunch(replay, on().stream()), cudaSuccess);
    EXPECT_THAT(objectives.to_host(), testing::Each(3 * cost));
  }
  cudaGraphExecDestroy(replay);
  cudaGraphDestroy(graph);
}

TEST_F(cuda_streams, memory_comes_from_the_callers_allocator) {
  const auto allocator = std::make_shared<counting_allocator>();
  const context own = context::cuda(on().stream(), {.allocator = allocator});
  lower_bound(own, generate_qap(qap_family::grid, 5, 1), {.rounds = 2});
  EXPECT_GT(allocator->taken, 0);
  EXPECT_EQ(allocator->returned, allocator->taken);
}

TEST_F(cuda_streams, a_sparse_matrix_may_lie_on_the_device) {
  const detail::buffer<i64> starts(where(), std::vector<i64>{0, 2, 3});
  const detail::buffer<i32> columns(where(), std::vector{0, 1, 0});
  const detail::buffer<float> costs(where(), std::vector<float>{0, 7, 0});
  const sparse_view<float> matrix{2, 2, local_view(starts, 3), local_view(columns, 3),
                                  local_view(costs, 3)};
  EXPECT_EQ(solve(on(), matrix).objective, 7);
  EXPECT_THAT([&] { solve(context::cpu(), matrix); }, fails_with("CUDA context"));
}

}  // namespace
}  // namespace admit::test
