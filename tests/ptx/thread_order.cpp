#include "ptx/thread_order.hpp"

#include "ptx/machine.hpp"

namespace ptx {

void thread_order::start_block(u32 warps) {
  met.resize(std::size_t{warps} * warp_size);
  pass_barrier();
  block_time = now;
}

void thread_order::join_lanes(u32 warp, u32 lanes) {
  ++now;
  for_each_lane(lanes, [&](u32 lane) {
    for_each_lane(lanes, [&](u32 other) { met[warp * warp_size + lane][other] = now; });
  });
}

inline void word_history::require_ordered(const thread_order& order, access earlier, u32 thread,
                                          u32 bytes, const char* what) {
  if ((earlier.bytes & bytes) == 0 || order.is_ordered(earlier.thread, earlier.time, thread))
    return;
  throw fault("global-memory race: thread ", thread, " ", what, " thread ", u64{earlier.thread},
              earlier.time < order.block_time ? " of another block" : "");
}

/// A read takes the place of one that comes before it. Of many unordered ones two are enough, since
/// a writer can be only one of them.
void word_history::read(const thread_order& order, u32 thread, u32 bytes) {
  require_ordered(order, written_, thread, bytes, "reads what was written by");
  reads_[order.is_ordered(reads_[0].thread, reads_[0].time, thread) ? 0 : 1] = {thread_order::now,
                                                                                thread, bytes, 0};
}

void word_history::write(const thread_order& order, u32 thread, u32 bytes, bool atomic) {
  if (!atomic || written_.atomic == 0)
    require_ordered(order, written_, thread, bytes, "overwrites");
  for (const access each : reads_)
    require_ordered(order, each, thread, bytes, "writes what was read by");
  written_ = {thread_order::now, thread, bytes, atomic ? 1U : 0U};
}

}  // namespace ptx
