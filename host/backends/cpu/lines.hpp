/// Line kernels on the CPU: a thread takes whole lines.
#pragma once

#include "kernels/kernel.hpp"
#include "runtime/parallel.hpp"

namespace admit::detail {

template <class Operation>
void run_lines(const executor& on, line_range lines, const Operation& operation) {
  parallel_for(on.threads(), lines.count, lines.cost, [&](i64 first, i64 last) {
    const Operation each = operation;  // The compiler knows that no store changes a copy.
    for (i64 line = first; line < last; ++line) each(line, share{});
  });
}

}  // namespace admit::detail
