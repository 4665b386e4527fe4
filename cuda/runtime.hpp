/// Checked calls of the CUDA runtime, on the context's device.
#pragma once

#include <cuda_runtime_api.h>

#include "runtime/executor.hpp"

namespace admit::detail {

/// Throws `memory_error` or `device_error` unless the call succeeded.
void check(cudaError_t outcome, const char* action);

/// Makes a device current, and restores the caller's afterwards. That never creates a context,
/// which takes hundreds of megabytes: a thread whose device had none is left without one.
class device_scope {
 public:
  explicit device_scope(int device);
  explicit device_scope(const executor& on);
  device_scope(const device_scope&) = delete;
  device_scope& operator=(const device_scope&) = delete;
  ~device_scope();

 private:
  int previous_ = -1;
};

}  // namespace admit::detail
