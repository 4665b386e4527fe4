/// Which accesses of a launch's threads are sure to come before which others.
#pragma once

#include <array>
#include <vector>

#include "ptx/fault.hpp"

namespace ptx {

/// Only a barrier or `__syncwarp` orders two threads, and nothing orders two blocks. Lanes that
/// happen to run in step are not excused, and shuffles order nothing. An object serves one launch.
class thread_order {
 public:
  void start_block(u32 warps);
  void pass_barrier() { barrier_time = ++now; }
  void join_lanes(u32 warp, u32 lanes);

  /// Whether what the thread `earlier` did at `time` comes before what `later` does now.
  [[nodiscard]] bool is_ordered(u32 earlier, u64 time, u32 later) const {
    if (time < block_time) return time < launch_time;
    return earlier == later || time < barrier_time ||
           (earlier / 32 == later / 32 && time < met[later][earlier % 32]);
  }

  static inline u64 now = 1;
  u64 launch_time = ++now;
  u64 block_time = 0;
  u64 barrier_time = 0;
  /// For each thread, when it last met each lane of its warp.
  std::vector<std::array<u64, 32>> met;
};

/// The last write and two reads of four bytes of global memory. Zero bytes mean none.
class word_history {
 public:
  /// `bytes` has a bit for each one that is touched. Atomic updates do not race with each other.
  void read(const thread_order& order, u32 thread, u32 bytes);
  void write(const thread_order& order, u32 thread, u32 bytes, bool atomic);

 private:
  struct access {
    u64 time : 48;
    u64 thread : 10;
    u64 bytes : 4;
    u64 atomic : 1;
  };
  static void require_ordered(const thread_order& order, access earlier, u32 thread, u32 bytes,
                              const char* what);

  access written_;
  std::array<access, 2> reads_;
};

}  // namespace ptx
