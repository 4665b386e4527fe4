/// The interpreter's devices and streams, behind the runtime's functions.
#pragma once

#include <cuda_runtime_api.h>

#include <functional>
#include <mutex>
#include <set>
#include <vector>

#include "ptx/counts.hpp"
#include "ptx/fault.hpp"

/// Work runs as it is enqueued. A stream only remembers that a real one would still be busy.
struct CUstream_st {
  int device = 0;
  bool busy = false;
  CUgraph_st* capture = nullptr;
};

struct CUgraph_st {
  std::vector<std::function<void()>> steps;
  std::vector<ptx::u64> allocations;  ///< Those that the graph frees itself.
};

namespace ptx {

inline constexpr int max_threads_per_block = 1024;
inline constexpr int max_shared_bytes = 48 * 1024;

/// From ADMIT_SIM_ARCH, by default 75: the PTX that runs is the newest that is no newer.
int architecture();
/// From ADMIT_SIM_DEVICES, by default 1.
int device_count();
int& current_device();
cudaError_t& last_error();
counts& running_counts();

std::set<cudaStream_t>& live_streams();
/// Stops unless the stream is a live one of the current device.
CUstream_st& require_stream(cudaStream_t stream);
/// Runs the work, or adds it to the graph that is being captured.
void enqueue(cudaStream_t stream, std::function<void()> work);
void wait_for(cudaStream_t stream);

std::recursive_mutex& runtime_lock();

/// The stand-in for a function of cuBLAS.
void* cublas_function(std::string_view name);

/// The body of every function of the runtime. It returns nothing, or an error for the caller.
template <class Body>
cudaError_t runtime_call(Body body) {
  const std::scoped_lock lock(runtime_lock());
  try {
    if constexpr (std::is_void_v<decltype(body())>) {
      body();
    } else if (const cudaError_t outcome = body(); outcome != cudaSuccess) {
      return last_error() = outcome;
    }
  } catch (const fault& cause) {
    stop(cause);
  }
  return cudaSuccess;
}

}  // namespace ptx
