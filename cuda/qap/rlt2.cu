/// A thread takes one l of a line. Lines follow each other without gaps, so warps are full whatever
/// n is.
#include "kernels/qap/rlt2.hpp"

#include "launch.cuh"

namespace admit::detail {
namespace {

/// With `Blocks`, no thread is spent on l = j, which has no block.
template <class Operation, bool Blocks>
__global__ void packed_lines_kernel(Operation operation, i64 lines) {
  const int n = operation.s.n;
  const int width = Blocks ? n - 1 : n;
  const i64 line = thread_in_grid() / width;
  const auto l = static_cast<int>(thread_in_grid() - line * width);
  if (line < lines) operation(line, share{Blocks ? skipping(l, static_cast<int>(line % n)) : l, n});
}

template <bool Blocks, class Operation>
void launch_packed(const executor& on, line_range lines, const Operation& operation) {
  launch(on, packed_lines_kernel<Operation, Blocks>,
         launch_shape::for_threads(lines.count * (operation.s.n - (Blocks ? 1 : 0))), operation,
         lines.count);
}

}  // namespace

rlt2_kernels rlt2_kernels::cuda() {
  return {true,
          launch_packed<false>,
          launch_packed<true>,
          launch_packed<false>,
          launch_packed<false>,
          launch_packed<false>,
          launch_packed<true>};
}

}  // namespace admit::detail
