#include "ptx/shared_memory.hpp"

#include <span>

#include "ptx/machine.hpp"

namespace ptx {

void shared_memory::reset(u32 size, u32 warps) {
  data_.assign(size, 0);
  histories_.assign(size, {});
  met_.resize(std::size_t{warps} * warp_size);
  order_block();
}

void shared_memory::order_lanes(u32 warp, u32 lanes) {
  ++now_;
  for_each_lane(lanes, [&](u32 lane) {
    for_each_lane(lanes, [&](u32 other) { met_[warp * warp_size + lane][other] = now_; });
  });
}

void shared_memory::require_inside(u64 address, u32 size, const char* action) const {
  if (address + size <= data_.size()) return;
  throw fault("out-of-bounds ", action, " of shared memory, at byte ", address, " of ",
              data_.size());
}

void shared_memory::require_ordered(u32 earlier, u64 time, u32 later, const char* what) const {
  if (earlier == later || time < barrier_time_) return;
  if (earlier / warp_size == later / warp_size && time < met_[later][earlier % warp_size]) return;
  throw fault("shared-memory race: thread ", later, " ", what, " thread ", earlier);
}

const u8* shared_memory::read(u64 address, u32 size, u32 thread) {
  require_inside(address, size, "read");
  bool initialised = false;
  for (history& byte : std::span(histories_).subspan(address, size)) {
    initialised = initialised || byte.write_time != 0;
    require_ordered(byte.writer, byte.write_time, thread, "reads what was written by");
    if (byte.read_time < barrier_time_) {
      byte.reading_warp = thread / warp_size;
      byte.reading_lanes = 0;
      byte.other_warps_read = false;
    }
    byte.other_warps_read = byte.other_warps_read || byte.reading_warp != thread / warp_size;
    // Earlier readers that this one has met since are covered by it.
    for_each_lane(byte.read_time == now_ ? 0 : byte.reading_lanes, [&](u32 lane) {
      if (byte.read_time < met_[thread][lane]) byte.reading_lanes &= ~(1U << lane);
    });
    byte.reading_lanes |= 1U << thread % warp_size;
    byte.read_time = now_;
  }
  if (!initialised) throw fault("uninitialised read of shared memory, at byte ", address);
  return &data_[address];
}

u8* shared_memory::write(u64 address, u32 size, u32 thread, bool atomic) {
  require_inside(address, size, "write");
  for (history& byte : std::span(histories_).subspan(address, size)) {
    if (atomic && byte.write_time == 0)
      throw fault("uninitialised read of shared memory, at byte ", address);
    if (!atomic || !byte.atomic)
      require_ordered(byte.writer, byte.write_time, thread, "overwrites");
    if (byte.read_time >= barrier_time_) {
      if (byte.other_warps_read)
        throw fault("shared-memory race: thread ", thread, " writes what other warps read");
      for_each_lane(byte.reading_lanes, [&](u32 lane) {
        require_ordered(byte.reading_warp * warp_size + lane, byte.read_time, thread,
                        "writes what was read by");
      });
    }
    byte.write_time = now_;
    byte.writer = thread;
    byte.atomic = atomic;
  }
  return &data_[address];
}

}  // namespace ptx
