/// Kernels that visit each element once are written once, as operations on a line of an array.
///
/// `operation(line, share)` does one worker's share of a line. The host back ends give a whole
/// line to one thread; CUDA gives it to a warp, whose lanes take neighbouring elements.
#pragma once

#include "admit/detail/zero_masks.hpp"
#include "runtime/executor.hpp"
#include "runtime/parallel.hpp"

namespace admit::detail {

/// cuda/lines.cu instantiates this for each operation.
template <class Operation>
void launch_lines(const executor& on, i64 lines, const Operation& operation);

template <class Operation>
void for_each_host_line(const executor& on, i64 lines, i64 length, const Operation& operation) {
  parallel_for(on.threads(), lines, length, [&](i64 first, i64 last) {
    const Operation each = operation;  // The compiler knows that no store changes a copy.
    for (i64 line = first; line < last; ++line) each(line, share{});
  });
}

/// `length` is a rough number of elements in a line.
template <class Operation>
void for_each_line(const executor& on, i64 lines, i64 length, const Operation& operation) {
#ifdef ADMIT_WITH_CUDA
  if (on.on_device()) return launch_lines(on, lines, operation);
#endif
  for_each_host_line(on, lines, length, operation);
}

}  // namespace admit::detail
