/// libcudart's functions for devices, streams, events and graphs. A function that is not here fails
/// the link.
#include <cstring>
#include <memory>
#include <utility>

#include "ptx/device_memory.hpp"
#include "ptx/platform.hpp"

using namespace ptx;

namespace {

/// This file is always linked, so a run that never calls CUDA has counts too.
[[gnu::destructor]] void end_run() { save_counts(); }

// The driver's functions, which return 0 for success.

int primary_context_state(int device, unsigned* flags, int* active) {
  *flags = 0;
  *active = has_context(device) ? 1 : 0;
  return 0;
}

int set_current_context(const void* context) {
  if (context != nullptr) stop(fault("not implemented: a context of the caller's own"));
  bound_device() = -1;
  return 0;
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
  return runtime_call([&] { return bind_device(device); });
}

cudaError_t cudaGetDriverEntryPointByVersion(const char* symbol, void** funcPtr, unsigned,
                                             unsigned long long, cudaDriverEntryPointQueryResult*) {
  const std::map<std::string_view, void*> known{
      {"cuDevicePrimaryCtxGetState", reinterpret_cast<void*>(primary_context_state)},
      {"cuCtxSetCurrent", reinterpret_cast<void*>(set_current_context)}};
  if (!known.contains(symbol)) stop(fault("not implemented: ", symbol));
  *funcPtr = known.at(symbol);
  return cudaSuccess;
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
      {cudaDevAttrMaxSharedMemoryPerBlockOptin, most_opt_in_shared_bytes()},
      {cudaDevAttrComputeCapabilityMajor, architecture() / 10},
      {cudaDevAttrComputeCapabilityMinor, architecture() % 10}};
  if (!known.contains(attr)) stop(fault("not implemented: device attribute ", attr));
  *value = known.at(attr);
  return cudaSuccess;
}

cudaError_t cudaDeviceSynchronize() {
  stop(fault("a device-wide wait, which stalls every stream"));
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned flags) {
  return runtime_call([&] {
    const cudaError_t outcome = bind_device(current_device());
    if (outcome == cudaSuccess) *pStream = new_stream(flags != cudaStreamNonBlocking);
    return outcome;
  });
}

cudaError_t cudaStreamCreate(cudaStream_t* pStream) {
  return cudaStreamCreateWithFlags(pStream, cudaStreamDefault);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return runtime_call([&] {
    if (bound_device() < 0) bind_device(0);
    if (live_streams().erase(stream) == 0) throw fault("use of a stream that does not exist");
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return runtime_call([&] { wait_for(stream); });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned) {
  return runtime_call([&] {
    *event = new CUevent_st{current_device()};
    return bind_device(current_device());
  });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return runtime_call([&] {
    const CUstream_st& queue = require_stream(stream);
    if (queue.capture != nullptr) throw fault("not implemented: an event in a capture");
    event->clock = queue.clock;
    return event->device == queue.device ? cudaSuccess : cudaErrorInvalidResourceHandle;
  });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned) {
  return runtime_call([&] { require_stream(stream).clock.join(event->clock); });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return runtime_call([&] { wait_for(event->clock); });
}

cudaError_t cudaStreamIsCapturing(cudaStream_t stream, cudaStreamCaptureStatus* pCaptureStatus) {
  return runtime_call([&] {
    *pCaptureStatus = require_stream(stream).capture != nullptr ? cudaStreamCaptureStatusActive
                                                                : cudaStreamCaptureStatusNone;
  });
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode) {
  return runtime_call([&] {
    if (stream == nullptr || stream == cudaStreamLegacy) return cudaErrorStreamCaptureUnsupported;
    require_stream(stream).capture = new CUgraph_st;
    return cudaSuccess;
  });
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
    CUstream_st after_all{current_device()};
    for (const CUstream_st* stream : live_streams()) after_all.clock.join(stream->clock);
    for (const u64 address : graph->allocations) release_to_pool(after_all, address);
  });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming,readability-named-parameter)
