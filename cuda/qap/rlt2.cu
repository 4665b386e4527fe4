#include "kernels/qap/rlt2.hpp"

#include "launch.cuh"

namespace admit::detail {

rlt2_kernels rlt2_kernels::cuda() {
  return {true, launch_lines, launch_lines, launch_lines, launch_lines, launch_lines, launch_lines};
}

}  // namespace admit::detail
