/// A thread block's shared memory, which knows who touched each byte and when.
#pragma once

#include <array>
#include <vector>

#include "ptx/fault.hpp"

namespace ptx {

/// Two threads race if they touch a byte, one of them writes, and no barrier or `__syncwarp` lies
/// between. Lanes that happen to run in step are not excused, and shuffles order nothing.
class shared_memory {
 public:
  /// Starts a block. Nothing is initialised.
  void reset(u32 size, u32 warps);

  const u8* read(u64 address, u32 size, u32 thread);
  /// Atomic updates do not race with each other.
  u8* write(u64 address, u32 size, u32 thread, bool atomic = false);

  void order_block() { barrier_time_ = ++now_; }
  void order_lanes(u32 warp, u32 lanes);

 private:
  struct history {
    u64 write_time = 0;  ///< 0 if never.
    u64 read_time = 0;
    u32 writer = 0;
    u32 reading_warp = 0;
    u32 reading_lanes = 0;
    bool other_warps_read = false;
    bool atomic = false;
  };

  void require_inside(u64 address, u32 size, const char* action) const;
  void require_ordered(u32 earlier, u64 time, u32 later, const char* what) const;

  std::vector<u8> data_;
  std::vector<history> histories_;
  /// For each thread, when it last met each lane of its warp.
  std::vector<std::array<u64, 32>> met_;
  u64 now_ = 1;
  u64 barrier_time_ = 0;
};

}  // namespace ptx
