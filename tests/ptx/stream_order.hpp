/// Which work of one stream is sure to come before which work of another, by vector clocks.
#pragma once

#include <algorithm>
#include <map>

#include "ptx/fault.hpp"

namespace ptx {

/// For each stream's number, how many of its steps are known to be done.
struct stream_clock {
  [[nodiscard]] bool has_seen(u64 stream, u64 step) const {
    const auto found = steps.find(stream);
    return step == 0 || (found != steps.end() && found->second >= step);
  }
  void join(const stream_clock& other) {
    for (const auto& [stream, step] : other.steps) steps[stream] = std::max(steps[stream], step);
  }

  std::map<u64, u64> steps;
};

/// The step that is being run. Steps are numbered across all streams.
struct running_step {
  static inline u64 stream = 0;
  static inline u64 number = 0;
  static inline const stream_clock* clock = nullptr;
};

/// The last uses of an allocation. Two streams race if one writes to it, and nothing orders them.
class stream_history {
 public:
  void read() {
    if (last_read_ == running_step::number) return;
    require_seen(writer_, written_);
    last_read_ = readers_.steps[running_step::stream] = running_step::number;
  }
  void write() {
    if (written_ == running_step::number) return;
    require_seen(writer_, written_);
    for (const auto& [stream, step] : readers_.steps) require_seen(stream, step);
    writer_ = running_step::stream;
    written_ = running_step::number;
  }

 private:
  static void require_seen(u64 stream, u64 step) {
    if (!running_step::clock->has_seen(stream, step))
      throw fault("a race between streams: nothing orders their uses of an allocation");
  }

  u64 writer_ = 0;
  u64 written_ = 0;
  u64 last_read_ = 0;
  stream_clock readers_;
};

}  // namespace ptx
