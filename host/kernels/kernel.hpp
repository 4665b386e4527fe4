/// How a solver reaches a kernel. A family of kernels is a struct of function pointers, with one
/// factory for each back end. The factories stand in the files of the same path under
/// host/backends/reference/, host/backends/cpu/ and cuda/.
#pragma once

#include "admit/detail/zero_masks.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// The lines of a line kernel, with a rough number of simple operations in each.
struct line_range {
  i64 count;
  i64 cost = 0;
};

/// A kernel that visits each element once is described by an operation: its arguments, and
/// `operator()(line, share)`, which does one worker's share of a line. The CPU back end gives a
/// line to a thread, and CUDA gives it to a warp. The reference reads only the arguments.
template <class Operation>
using line_kernel = void (*)(const executor&, line_range, const Operation&);

/// A family without `cuda()` works on host memory, and is asked for with `executor::host()`.
template <class Kernels>
Kernels kernels_for(const executor& on) {
#ifdef ADMIT_WITH_CUDA
  if constexpr (requires { Kernels::cuda(); }) {
    if (on.kind() == backend::cuda) return Kernels::cuda();
  }
#endif
  return on.kind() == backend::reference ? Kernels::reference() : Kernels::cpu();
}

}  // namespace admit::detail
