/// libcudart's functions for devices, streams, memory and graphs. A function that is not here fails
/// the link.
#include <cstring>
#include <memory>
#include <utility>

#include "ptx/device_memory.hpp"
#include "ptx/platform.hpp"

using namespace ptx;

namespace {

u64 number_of(const void* pointer) { return reinterpret_cast<u64>(pointer); }

void copy(void* to, const void* from, size_t size, cudaMemcpyKind kind, int device) {
  device_memory& memory = global_memory();
  const int direction = (memory.holds(from) ? 2 : 0) + (memory.holds(to) ? 1 : 0);
  if (kind != cudaMemcpyDefault && static_cast<int>(kind) != direction)
    throw fault("a copy in the wrong direction");
  if (direction == cudaMemcpyHostToDevice) {
    std::memcpy(memory.write(number_of(to), size, device), from, size);
    running_counts().bytes_to_device += static_cast<i64>(size);
  } else if (direction == cudaMemcpyDeviceToHost) {
    std::memcpy(to, memory.read(number_of(from), size, sizeof(u64), device), size);
    running_counts().bytes_to_host += static_cast<i64>(size);
  } else if (direction == cudaMemcpyDeviceToDevice) {
    memory.copy(number_of(to), number_of(from), size, device);
  } else {
    std::memmove(to, from, size);
  }
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-named-parameter)
extern "C" {

/// The library's reference to this is weak, so it stands in a file that is always linked.
void* admit_cublas_stand_in(const char* name) { return cublas_function(name); }

cudaError_t cudaPeekAtLastError() { return last_error(); }
cudaError_t cudaGetLastError() { return std::exchange(last_error(), cudaSuccess); }
const char* cudaGetErrorName(cudaError_t error) { return cudaGetErrorString(error); }
const char* cudaGetErrorString(cudaError_t error) {
  if (error == cudaSuccess) return "no error";
  return error == cudaErrorMemoryAllocation ? "out of memory" : "the interpreter refused the call";
}

cudaError_t cudaGetDeviceCount(int* count) {
  return runtime_call(
      [&] { return (*count = device_count()) > 0 ? cudaSuccess : cudaErrorNoDevice; });
}

cudaError_t cudaGetDevice(int* device) {
  return runtime_call([&] { *device = current_device(); });
}

cudaError_t cudaSetDevice(int device) {
  return runtime_call([&] {
    if (device < 0 || device >= device_count()) return cudaErrorInvalidDevice;
    current_device() = device;
    return cudaSuccess;
  });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int) {
  *prop = {};
  std::snprintf(prop->name, sizeof(prop->name), "PTX interpreter");
  prop->major = architecture() / 10;
  prop->minor = architecture() % 10;
  prop->totalGlobalMem = device_memory::capacity;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attr, int) {
  const std::map<cudaDeviceAttr, int> known{
      {cudaDevAttrMultiProcessorCount, 4},
      {cudaDevAttrMaxGridDimX, 0x7FFFFFFF},
      {cudaDevAttrMaxThreadsPerBlock, max_threads_per_block},
      {cudaDevAttrMaxSharedMemoryPerBlock, max_shared_bytes},
      {cudaDevAttrComputeCapabilityMajor, architecture() / 10},
      {cudaDevAttrComputeCapabilityMinor, architecture() % 10}};
  if (!known.contains(attr)) stop(fault("not implemented: device attribute ", attr));
  *value = known.at(attr);
  return cudaSuccess;
}

cudaError_t cudaDeviceSynchronize() {
  stop(fault("a device-wide wait, which stalls every stream"));
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned) {
  return runtime_call([&] { live_streams().insert(*pStream = new CUstream_st{current_device()}); });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return runtime_call([&] {
    if (live_streams().erase(stream) == 0) throw fault("use of a stream that does not exist");
    delete stream;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return runtime_call([&] { wait_for(stream); });
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  *total = device_memory::capacity;
  return runtime_call([&] { *free = *total - global_memory().used(); });
}

cudaError_t cudaMallocAsync(void** devPtr, size_t size, cudaStream_t hStream) {
  return runtime_call([&] {
    const u64 address = global_memory().allocate(size, require_stream(hStream).device);
    std::memcpy(static_cast<void*>(devPtr), &address, sizeof(address));
    return address != 0 ? cudaSuccess : cudaErrorMemoryAllocation;
  });
}

cudaError_t cudaFreeAsync(void* devPtr, cudaStream_t hStream) {
  return runtime_call([&] {
    CUgraph_st* graph = require_stream(hStream).capture;
    if (graph != nullptr) return graph->allocations.push_back(number_of(devPtr));
    global_memory().release(number_of(devPtr));
  });
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t stream) {
  return runtime_call([&] {
    enqueue(stream, [=, device = current_device()] {
      std::memset(global_memory().write(number_of(devPtr), count, device), value, count);
    });
  });
}

/// All host memory counts as pageable, so a copy to it is a wait.
cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return runtime_call([&] {
    enqueue(stream, [=, device = current_device()] { copy(dst, src, count, kind, device); });
    if (!global_memory().holds(dst)) wait_for(stream);
  });
}

cudaError_t cudaMemcpy(void* dst, const void* src, size_t count, cudaMemcpyKind kind) {
  return cudaMemcpyAsync(dst, src, count, kind, nullptr);
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode) {
  return runtime_call([&] { require_stream(stream).capture = new CUgraph_st; });
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* pGraph) {
  return runtime_call([&] { *pGraph = std::exchange(require_stream(stream).capture, nullptr); });
}

/// An executable graph is the graph itself, and must be destroyed before it.
cudaError_t cudaGraphInstantiate(cudaGraphExec_t* pGraphExec, cudaGraph_t graph,
                                 unsigned long long) {
  *pGraphExec = reinterpret_cast<cudaGraphExec_t>(graph);
  return cudaSuccess;
}
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t) { return cudaSuccess; }

cudaError_t cudaGraphLaunch(cudaGraphExec_t graphExec, cudaStream_t stream) {
  return runtime_call([&] {
    for (const auto& step : reinterpret_cast<cudaGraph_t>(graphExec)->steps) enqueue(stream, step);
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  return runtime_call([&] {
    const std::unique_ptr<CUgraph_st> owned(graph);
    for (const u64 address : graph->allocations) global_memory().release(address);
  });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming,readability-named-parameter)
