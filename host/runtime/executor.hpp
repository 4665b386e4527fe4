/// A back end's memory and stream, and the choice of its kernels.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "admit/context.hpp"
#include "base/types.hpp"

namespace admit::detail {

/// This class serves the two host back ends; the CUDA one overrides it. "Local" memory is the
/// memory that the back end's kernels read.
class executor {
 public:
  executor(backend kind, int threads) : kind_(kind), threads_(threads) {}
  executor(const executor&) = delete;
  executor& operator=(const executor&) = delete;
  virtual ~executor() = default;

  [[nodiscard]] backend kind() const { return kind_; }
  [[nodiscard]] bool on_device() const { return kind_ == backend::cuda; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] virtual cuda_stream stream() const { return nullptr; }
  /// The back end for the host's share of the work.
  [[nodiscard]] virtual const executor& host() const { return *this; }

  [[nodiscard]] virtual void* allocate(std::size_t bytes) const;
  virtual void deallocate(void* memory, std::size_t bytes) const noexcept;
  [[nodiscard]] virtual std::size_t available_memory() const;

  /// Sets local memory to zero bytes.
  virtual void clear(void* local, std::size_t bytes) const;
  /// The host's memory may be reused as soon as this returns.
  virtual void upload(void* local, const void* host, std::size_t bytes) const;
  /// Waits for the copy, and so for all work before it.
  virtual void download(void* host, const void* local, std::size_t bytes) const;
  virtual void synchronize() const {}

 private:
  backend kind_;
  int threads_;
};

/// Defined by the CUDA back end, or by its stand-in in a build without the toolkit. Without a
/// stream, the executor makes its own.
std::shared_ptr<const executor> make_cuda_executor(const cuda_stream* stream,
                                                   const cuda_options& options);
std::vector<device_info> cuda_devices();

/// The instruction set that the `cpu` back end chose for this processor.
std::string simd_target_name();

/// A family of kernels is a struct of function pointers with one factory for each back end.
template <class Kernels>
Kernels kernels_for(const executor& on) {
#ifdef ADMIT_WITH_CUDA
  if (on.kind() == backend::cuda) return Kernels::cuda();
#endif
  return on.kind() == backend::cpu ? Kernels::simd() : Kernels::reference();
}

}  // namespace admit::detail
