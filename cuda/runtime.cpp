#include "runtime.hpp"

#include <cuda.h>
#include <cstring>
#include <exception>
#include <mutex>
#include <optional>
#include <utility>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "cublas.hpp"
#include "device_state.hpp"

namespace admit::detail {
namespace {

/// CUDA 13 supports nothing older than sm_75.
constexpr int oldest_architecture = 75;

constexpr backend_traits device_traits{.shares_host_memory = false,
                                       .batch_entries = 1 << 24,
                                       .batch_jobs = 64,
                                       .searches = 512,
                                       .candidate_entries = 0,
                                       .candidate_rows = 16,
                                       .candidate_columns = 256};

int current_device() {
  int device = 0;
  check(cudaGetDevice(&device), "finding the current device");
  return device;
}

/// Without a driver this is an error, which must not linger for the caller's next check.
int device_count(cudaError_t& outcome) {
  int count = 0;
  outcome = cudaGetDeviceCount(&count);
  if (outcome == cudaSuccess) return count;
  cudaGetLastError();
  return 0;
}

/// The library does not link the driver, so the runtime finds its functions.
template <class Function>
Function* driver_function(const char* name) {
  constexpr unsigned version = 12000;
  void* found = nullptr;
  cudaGetDriverEntryPointByVersion(name, &found, version, cudaEnableDefault);
  return reinterpret_cast<Function*>(found);
}

device_state& open_device(int device) {
  const device_scope scope(device);
  check(cudaSetDevice(device), "opening the device");
  return device_state::of(device);
}

class cuda_executor final : public executor {
 public:
  cuda_executor(int device, const cuda_stream* stream, const cuda_options& options)
      : executor(backend::cuda, options.threads, device_traits),
        device_(device),
        state_(open_device(device)),
        owns_stream_(stream == nullptr),
        stream_(owns_stream_ ? nullptr : *stream),
        allocator_(options.allocator),
        host_(backend::cpu, options.threads) {
    const device_scope scope(device_);
    if (owns_stream_) {
      check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "creating a stream");
    }
  }
  ~cuda_executor() override {
    cublas_.reset();
    try {
      const device_scope scope(device_);
      if (staged_ > 0) cudaStreamSynchronize(stream_);
      if (!staging_.empty()) state_.return_staging(staging_);
      if (!owns_stream_) return;
      state_.release_kept(stream_);
      cudaStreamDestroy(stream_);
    } catch (const std::exception&) {
      return;  // The device is lost, and its resources with it.
    }
  }

  [[nodiscard]] int device() const override { return device_; }
  [[nodiscard]] const cublas_handle& cublas() const {
    const std::scoped_lock lock(guard_);
    return cublas_ ? *cublas_ : cublas_.emplace(*this);
  }
  [[nodiscard]] cuda_stream stream() const override { return stream_; }
  [[nodiscard]] const executor& host() const override { return host_; }
  [[nodiscard]] const executor& for_one_thread() const override { return *this; }
  [[nodiscard]] std::shared_ptr<const executor> make_worker() const override {
    auto worker =
        std::make_shared<cuda_executor>(device_, nullptr, cuda_options{device_, allocator_, 1});
    const device_scope scope(device_);
    order_streams(stream_, worker->stream_);
    return worker;
  }
  void split_batch(i64 count, i64 /*cost*/,
                   const std::function<void(const executor&, i64, i64)>& work) const override {
    if (count > 0) work(*this, 0, count);
  }

  [[nodiscard]] void* allocate(std::size_t bytes) const override {
    const device_scope scope(device_);
    return allocator_ ? allocator_->allocate(bytes, stream_) : state_.allocate(bytes, stream_);
  }

  void deallocate(void* memory, std::size_t bytes) const noexcept override {
    try {
      const device_scope scope(device_);
      if (allocator_) return allocator_->deallocate(memory, bytes, stream_);
      cudaFreeAsync(memory, stream_);
    } catch (const std::exception&) {
      return;  // The device is lost, and its memory with it.
    }
  }

  [[nodiscard]] bool can_multiply() const override { return has_cublas(); }

  /// A caller's allocator may hold much that the driver counts as used.
  [[nodiscard]] std::size_t available_memory() const override {
    const device_scope scope(device_);
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "measuring the free memory");
    return allocator_ ? total : free + state_.idle_bytes();
  }

  void clear(void* local, std::size_t bytes) const override {
    const device_scope scope(device_);
    check(cudaMemsetAsync(local, 0, bytes, stream_), "clearing memory");
  }

  /// A copy from pageable memory may wait for the stream, and one from pinned memory may still run
  /// on return. So small ones go through pinned memory of our own, and large ones are waited for.
  void upload(void* local, const void* host, std::size_t bytes) const override {
    const device_scope scope(device_);
    const std::scoped_lock lock(staging_guard_);
    if (staging_.empty()) staging_ = state_.borrow_staging();
    // Threads that share the per-thread stream do not wait for each other's copies.
    const bool stages = bytes <= staging_.size() && stream_ != cudaStreamPerThread;
    if (stages && staged_ + bytes > staging_.size()) synchronize();
    if (stages)
      host = std::memcpy(staging_.data() + std::exchange(staged_, staged_ + bytes), host, bytes);
    check(cudaMemcpyAsync(local, host, bytes, cudaMemcpyHostToDevice, stream_),
          "copying to the device");
    if (!stages) synchronize();
  }

  void download(void* host, const void* local, std::size_t bytes) const override {
    const device_scope scope(device_);
    check(cudaMemcpyAsync(host, local, bytes, cudaMemcpyDeviceToHost, stream_),
          "copying to the host");
    synchronize();
  }

  void copy(void* to, const void* from, std::size_t bytes) const override {
    const device_scope scope(device_);
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice, stream_),
          "copying on the device");
  }

  void synchronize() const override {
    const device_scope scope(device_);
    const std::scoped_lock lock(staging_guard_);
    check(cudaStreamSynchronize(stream_), "waiting for the stream");
    staged_ = 0;
  }

 private:
  int device_;
  device_state& state_;
  bool owns_stream_;
  cuda_stream stream_;
  std::shared_ptr<device_allocator> allocator_;
  executor host_;
  mutable std::mutex guard_;
  mutable std::optional<cublas_handle> cublas_;
  mutable std::recursive_mutex staging_guard_;
  mutable std::span<std::byte> staging_;
  mutable std::size_t staged_ = 0;  ///< The bytes of `staging_` that copies may still read.
};

}  // namespace

void check(cudaError_t outcome, const char* action) {
  if (outcome == cudaSuccess) return;
  cudaGetLastError();
  const std::string text = message("CUDA failed in ", action, ": ", cudaGetErrorString(outcome));
  if (outcome == cudaErrorMemoryAllocation) throw memory_error(text);
  throw device_error(text);
}

device_scope::device_scope(int device) {
  const int current = current_device();
  if (current == device) return;
  check(cudaSetDevice(device), "choosing the device");
  previous_ = current;
}

device_scope::device_scope(const executor& on) : device_scope(on.device()) {}

const cublas_handle& cublas_of(const executor& on) {
  return static_cast<const cuda_executor&>(on).cublas();
}

device_scope::~device_scope() {
  if (previous_ < 0) return;
  static auto* const get_state =
      driver_function<decltype(cuDevicePrimaryCtxGetState)>("cuDevicePrimaryCtxGetState");
  static auto* const set_context = driver_function<decltype(cuCtxSetCurrent)>("cuCtxSetCurrent");
  unsigned flags = 0;
  int active = 1;
  if (get_state != nullptr && set_context != nullptr) get_state(previous_, &flags, &active);
  if (active != 0) {
    cudaSetDevice(previous_);
  } else {
    set_context(nullptr);
  }
}

std::shared_ptr<const executor> make_cuda_executor(const cuda_stream* stream,
                                                   const cuda_options& options) {
  cudaError_t outcome = cudaSuccess;
  const int count = device_count(outcome);
  if (outcome == cudaErrorInsufficientDriver) {
    throw device_error("no CUDA device: the NVIDIA driver is missing or too old");
  }
  if (count == 0) throw device_error(message("no CUDA device: ", cudaGetErrorString(outcome)));
  if (options.device < -1 || options.device >= count) {
    throw device_error(
        message("no CUDA device ", options.device, ": they are numbered 0..", count - 1));
  }
  const int device = options.device < 0 ? current_device() : options.device;
  return std::make_shared<cuda_executor>(device, stream, options);
}

std::vector<device_info> cuda_devices() {
  std::vector<device_info> found;
  cudaError_t outcome = cudaSuccess;
  for (int index = 0, count = device_count(outcome); index < count; ++index) {
    cudaDeviceProp facts{};
    check(cudaGetDeviceProperties(&facts, index), "describing a device");
    if (facts.major * 10 + facts.minor < oldest_architecture) continue;
    found.push_back({backend::cuda, index, message(facts.name, ", sm_", facts.major, facts.minor),
                     facts.totalGlobalMem});
  }
  return found;
}

}  // namespace admit::detail
