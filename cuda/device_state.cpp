#include "device_state.hpp"

#include <algorithm>
#include <map>

#include "base/message.hpp"

namespace admit::detail {
namespace {

/// The pool keeps this much between calls. With 0, each wait would hand all back to the driver.
constexpr u64 pool_reserve = 256 << 20;
constexpr std::size_t staging_bytes = 4 << 20;
/// Past this, the device is waited for, so that memory kept for destroyed streams does not pile up.
constexpr std::size_t most_kept_bytes = 256 << 20;
constexpr std::size_t most_kept_arrays = 8192;

}  // namespace

void order_streams(cudaStream_t earlier, cudaStream_t later) {
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "creating an event");
  const std::unique_ptr<CUevent_st, decltype(&cudaEventDestroy)> owner(event, cudaEventDestroy);
  check(cudaEventRecord(event, earlier), "recording an event");
  check(cudaStreamWaitEvent(later, event), "ordering two streams");
}

device_state& device_state::of(int device) {
  // Never destroyed: the runtime may be gone by then.
  static auto* const all = new std::map<int, device_state*>;
  static std::mutex guard;
  const std::scoped_lock lock(guard);
  device_state*& state = (*all)[device];
  if (state == nullptr) state = new device_state(device);
  return *state;
}

device_state::device_state(int device) {
  check(find_kernel_image(), "finding kernels for this device's architecture");
  cudaMemPoolProps properties{};
  properties.allocType = cudaMemAllocationTypePinned;
  properties.location = {cudaMemLocationTypeDevice, device};
  check(cudaMemPoolCreate(&pool_, &properties), "creating a memory pool");
  u64 threshold = pool_reserve;
  check(cudaMemPoolSetAttribute(pool_, cudaMemPoolAttrReleaseThreshold, &threshold),
        "setting up the pool");
  check(cudaStreamCreateWithFlags(&release_stream, cudaStreamNonBlocking), "creating a stream");
}

void* device_state::allocate(std::size_t bytes, cudaStream_t stream) const {
  void* memory = nullptr;
  if (const cudaError_t outcome = cudaMallocFromPoolAsync(&memory, bytes, pool_, stream))
    check(outcome, message("allocating ", bytes_text(static_cast<double>(bytes))).c_str());
  return memory;
}

std::size_t device_state::idle_bytes() const {
  u64 reserved = 0;
  u64 used = 0;
  check(cudaMemPoolGetAttribute(pool_, cudaMemPoolAttrReservedMemCurrent, &reserved),
        "measuring the pool");
  check(cudaMemPoolGetAttribute(pool_, cudaMemPoolAttrUsedMemCurrent, &used), "measuring the pool");
  return reserved - std::min(used, reserved);
}

std::span<std::byte> device_state::borrow_staging() {
  const std::scoped_lock lock(guard_);
  if (stagings_.empty()) {
    void* memory = nullptr;
    check(cudaMallocHost(&memory, staging_bytes), "pinning memory");
    return {static_cast<std::byte*>(memory), staging_bytes};
  }
  const std::span<std::byte> staging = stagings_.back();
  stagings_.pop_back();
  return staging;
}

void device_state::return_staging(std::span<std::byte> staging) {
  const std::scoped_lock lock(guard_);
  stagings_.push_back(staging);
}

void device_state::keep_for(cudaStream_t stream, std::shared_ptr<void> memory, std::size_t bytes) {
  const std::scoped_lock lock(guard_);
  std::size_t total = 0;
  for (const kept_memory& each : kept_) total += each.bytes;
  if (total > most_kept_bytes || kept_.size() >= most_kept_arrays) {
    check(cudaDeviceSynchronize(), "waiting for the device");
    kept_.clear();
  }
  kept_.push_back({stream, std::move(memory), bytes});
}

void device_state::release_kept(cudaStream_t live_stream) {
  const std::scoped_lock lock(guard_);
  const auto waits = [&](const kept_memory& each) { return each.stream == live_stream; };
  if (std::ranges::none_of(kept_, waits)) return;
  cudaStreamCaptureStatus capture{};
  check(cudaStreamIsCapturing(live_stream, &capture), "looking at the stream");
  if (capture != cudaStreamCaptureStatusNone) return;
  order_streams(live_stream, release_stream);
  std::erase_if(kept_, waits);
}

}  // namespace admit::detail
