/// Runs a launch: its blocks in order, and a block's warps from barrier to barrier.
#pragma once

#include "ptx/machine.hpp"

namespace ptx {

using extent = std::array<u32, 3>;

struct launch {
  const program* kernel;
  extent grid;
  extent block;
  u64 dynamic_shared;
  std::vector<u8> parameters;
  int device;
};

void run_grid(const launch& job, kernel_counts& counts);

}  // namespace ptx
