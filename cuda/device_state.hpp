/// What all contexts of one device share, for as long as the process lasts.
#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "runtime.hpp"

namespace admit::detail {

/// Makes `later` wait for the work that `earlier` has so far.
void order_streams(cudaStream_t earlier, cudaStream_t later);

/// Defined beside the kernels. It fails if this build has no code for the current device.
cudaError_t find_kernel_image();

/// Its calls need the device to be current.
class device_state {
 public:
  /// Throws `device_error` if the library cannot run on the device.
  static device_state& of(int device);

  /// From a pool of the library's own, so that the device's default pool is left alone.
  void* allocate(std::size_t bytes, cudaStream_t stream) const;
  /// The driver counts this as used.
  [[nodiscard]] std::size_t idle_bytes() const;

  /// Pinned memory for uploads. Pinning is slow, so it is passed on from context to context.
  std::span<std::byte> borrow_staging();
  void return_staging(std::span<std::byte> staging);

  /// Keeps memory until a caller's stream has passed its present work. That stream may have been
  /// destroyed, so it is not touched until a caller shows it again.
  void keep_for(cudaStream_t stream, std::shared_ptr<void> memory, std::size_t bytes);
  void release_kept(cudaStream_t live_stream);

  /// Memory that several streams have used is freed on this one, once it has waited for them.
  cudaStream_t release_stream = nullptr;

 private:
  struct kept_memory {
    cudaStream_t stream;
    std::shared_ptr<void> memory;
    std::size_t bytes;
  };
  explicit device_state(int device);

  cudaMemPool_t pool_ = nullptr;
  std::mutex guard_;
  std::vector<std::span<std::byte>> stagings_;
  std::vector<kept_memory> kept_;
};

}  // namespace admit::detail
