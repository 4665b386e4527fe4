/// A thread block's shared memory, which knows who touched each byte and when.
#pragma once

#include <vector>

#include "ptx/thread_order.hpp"

namespace ptx {

/// Two threads race if they touch a byte, one of them writes, and nothing orders them.
class shared_memory {
 public:
  /// Starts a block. Nothing is initialised.
  void reset(u32 size);

  const u8* read(const thread_order& order, u64 address, u32 size, u32 thread);
  /// Atomic updates do not race with each other.
  u8* write(const thread_order& order, u64 address, u32 size, u32 thread, bool atomic = false);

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
  static void require_ordered(const thread_order& order, u32 earlier, u64 time, u32 later,
                              const char* what);

  std::vector<u8> data_;
  std::vector<history> histories_;
};

}  // namespace ptx
