/// Builds a batch of costs in a kernel, solves it, and uses the assignments in another kernel. All
/// of that is captured in one CUDA graph, and replayed without the host looking at any of it.
#include <cuda_runtime.h>

#include <admit/admit.hpp>
#include <array>
#include <cstdlib>
#include <iostream>

namespace {

constexpr int problems = 4;
constexpr int points = 24;

/// Point i lies at i + 0.25, and the targets lie at the whole numbers, in a shifted order.
__device__ float target_of(int problem, int j) {
  return static_cast<float>((j + 5 * problem) % points);
}

__global__ void build_costs(float* costs) {
  const int problem = blockIdx.x;
  const int j = threadIdx.x;
  for (int i = 0; i < points; ++i) {
    const float distance = static_cast<float>(i) + 0.25F - target_of(problem, j);
    costs[(problem * points + i) * points + j] = distance * distance;
  }
}

__global__ void count_hits(const int* assignments, int* hits) {
  const int problem = blockIdx.x;
  const int i = threadIdx.x;
  if (target_of(problem, assignments[problem * points + i]) == static_cast<float>(i))
    atomicAdd(hits, 1);
}

void check(cudaError_t outcome) {
  if (outcome == cudaSuccess) return;
  std::cerr << cudaGetErrorString(outcome) << '\n';
  std::exit(1);
}

}  // namespace

int main() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
  float* costs = nullptr;
  int* assignments = nullptr;
  int* hits = nullptr;
  check(cudaMallocAsync(&costs, problems * points * points * sizeof(float), stream));
  check(cudaMallocAsync(&assignments, problems * points * sizeof(int), stream));
  check(cudaMallocAsync(&hits, sizeof(int), stream));
  check(cudaMemsetAsync(hits, 0, sizeof(int), stream));

  cudaGraph_t graph = nullptr;
  {
    const auto on =
        admit::context::cuda(stream);  // Before the capture, since it may set the device up.
    check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal));
    build_costs<<<problems, points, 0, stream>>>(costs);
    admit::solve_batch_async(on, admit::device_view(costs, problems, points, points),
                             {.assignments = admit::device_view(assignments, problems, points)});
    count_hits<<<problems, points, 0, stream>>>(assignments, hits);
    check(cudaStreamEndCapture(stream, &graph));
  }

  constexpr int replays = 3;
  cudaGraphExec_t replay = nullptr;
  check(cudaGraphInstantiate(&replay, graph));
  for (int turn = 0; turn < replays; ++turn) check(cudaGraphLaunch(replay, stream));
  int found = 0;
  check(cudaMemcpyAsync(&found, hits, sizeof(found), cudaMemcpyDeviceToHost, stream));
  check(cudaStreamSynchronize(stream));
  std::cout << found << " of " << replays * problems * points << " points met their targets\n";

  check(cudaGraphExecDestroy(replay));
  check(cudaGraphDestroy(graph));
  for (void* array : std::array<void*, 3>{costs, assignments, hits})
    check(cudaFreeAsync(array, stream));
  check(cudaStreamDestroy(stream));
  return found == replays * problems * points ? 0 : 1;
}
