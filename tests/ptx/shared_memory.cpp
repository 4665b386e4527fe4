#include "ptx/shared_memory.hpp"

#include <span>

#include "ptx/machine.hpp"

namespace ptx {

void shared_memory::reset(u32 size) {
  data_.assign(size, 0);
  histories_.assign(size, {});
}

void shared_memory::require_inside(u64 address, u32 size, const char* action) const {
  if (address + size <= data_.size()) return;
  throw fault("out-of-bounds ", action, " of shared memory, at byte ", address, " of ",
              data_.size());
}

void shared_memory::require_ordered(const thread_order& order, u32 earlier, u64 time, u32 later,
                                    const char* what) {
  if (order.is_ordered(earlier, time, later)) return;
  throw fault("shared-memory race: thread ", later, " ", what, " thread ", earlier);
}

const u8* shared_memory::read(const thread_order& order, u64 address, u32 size, u32 thread) {
  require_inside(address, size, "read");
  bool initialised = false;
  for (history& byte : std::span(histories_).subspan(address, size)) {
    initialised = initialised || byte.write_time != 0;
    require_ordered(order, byte.writer, byte.write_time, thread, "reads what was written by");
    if (byte.read_time < order.barrier_time) {
      byte.reading_warp = thread / warp_size;
      byte.reading_lanes = 0;
      byte.other_warps_read = false;
    }
    byte.other_warps_read = byte.other_warps_read || byte.reading_warp != thread / warp_size;
    // Earlier readers that this one has met since are covered by it.
    for_each_lane(byte.read_time == thread_order::now ? 0 : byte.reading_lanes, [&](u32 lane) {
      if (byte.read_time < order.met[thread][lane]) byte.reading_lanes &= ~(1U << lane);
    });
    byte.reading_lanes |= 1U << thread % warp_size;
    byte.read_time = thread_order::now;
  }
  if (!initialised) throw fault("uninitialised read of shared memory, at byte ", address);
  return &data_[address];
}

u8* shared_memory::write(const thread_order& order, u64 address, u32 size, u32 thread,
                         bool atomic) {
  require_inside(address, size, "write");
  for (history& byte : std::span(histories_).subspan(address, size)) {
    if (atomic && byte.write_time == 0)
      throw fault("uninitialised read of shared memory, at byte ", address);
    if (!atomic || !byte.atomic)
      require_ordered(order, byte.writer, byte.write_time, thread, "overwrites");
    if (byte.read_time >= order.barrier_time) {
      if (byte.other_warps_read)
        throw fault("shared-memory race: thread ", thread, " writes what other warps read");
      for_each_lane(byte.reading_lanes, [&](u32 lane) {
        require_ordered(order, byte.reading_warp * warp_size + lane, byte.read_time, thread,
                        "writes what was read by");
      });
    }
    byte.write_time = thread_order::now;
    byte.writer = thread;
    byte.atomic = atomic;
  }
  return &data_[address];
}

}  // namespace ptx
