#include "ptx/platform.hpp"

#include <fstream>
#include <utility>

#include "ptx/device_memory.hpp"

namespace ptx {
namespace {

int setting(const char* name, int usual) {
  const char* text = std::getenv(name);
  return text == nullptr ? usual : static_cast<int>(std::strtol(text, nullptr, 10));
}

}  // namespace

int architecture() {
  static const int chosen = setting("ADMIT_SIM_ARCH", 75);
  return chosen;
}

int device_count() { return setting("ADMIT_SIM_DEVICES", 1); }

int& current_device() {
  thread_local int device = 0;
  return device;
}

cudaError_t& last_error() {
  thread_local cudaError_t error = cudaSuccess;
  return error;
}

// These three are never destroyed, since a static context may outlive them otherwise.

counts& running_counts() {
  static auto* const all = new counts;
  return *all;
}

std::set<cudaStream_t>& live_streams() {
  static auto* const streams = new std::set<cudaStream_t>;
  return *streams;
}

std::recursive_mutex& runtime_lock() {
  static auto* const lock = new std::recursive_mutex;
  return *lock;
}

CUstream_st& require_stream(cudaStream_t stream) {
  if (stream == nullptr || stream == cudaStreamLegacy || stream == cudaStreamPerThread) {
    throw fault("use of the default stream");
  }
  if (!live_streams().contains(stream)) throw fault("use of a stream that does not exist");
  if (stream->device != current_device()) throw fault("use of a stream of another device");
  return *stream;
}

namespace {

/// Lists each device that gets work in the file ADMIT_SIM_LOG.
void log_use(int device) {
  static const char* const path = std::getenv("ADMIT_SIM_LOG");
  static u64 logged = 0;
  if (path == nullptr || (logged >> device & 1) != 0) return;
  logged |= u64{1} << device;
  std::ofstream(path, std::ios::app) << device << '\n';
}

}  // namespace

void enqueue(cudaStream_t stream, std::function<void()> work) {
  CUstream_st& queue = require_stream(stream);
  log_use(queue.device);
  if (queue.capture != nullptr) return queue.capture->steps.push_back(std::move(work));
  queue.busy = true;
  work();
}

void wait_for(cudaStream_t stream) {
  CUstream_st& queue = require_stream(stream);
  if (queue.capture != nullptr) throw fault("the host waits for a stream that is being captured");
  if (std::exchange(queue.busy, false)) ++running_counts().host_waits;
}

kernel_counts counts::of(std::string_view part) const {
  kernel_counts sum;
  for (const auto& [name, each] : kernels) {
    if (name.find(part) == std::string::npos) continue;
    for (const auto field :
         {&kernel_counts::launches, &kernel_counts::warp_instructions, &kernel_counts::sectors,
          &kernel_counts::ideal_sectors, &kernel_counts::bank_conflicts}) {
      sum.*field += each.*field;
    }
  }
  return sum;
}

counts take_counts() {
  const std::scoped_lock lock(runtime_lock());
  return std::exchange(running_counts(), {});
}

std::int64_t live_allocations() {
  const std::scoped_lock lock(runtime_lock());
  return global_memory().allocations();
}

}  // namespace ptx
