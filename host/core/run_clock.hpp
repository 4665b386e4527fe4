/// Applies a caller's `run_control` to a running method.
#pragma once

#include <chrono>
#include <limits>

#include "admit/common.hpp"
#include "admit/error.hpp"

namespace admit::detail {

class run_clock {
 public:
  explicit run_clock(const run_control& control) : control_(&control) {
    if (!(limit() >= 0)) throw input_error("the time limit must be 0 or more seconds");
  }

  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  [[nodiscard]] double limit() const {
    return control_->time_limit.value_or(std::numeric_limits<double>::infinity());
  }
  [[nodiscard]] double remaining() const { return limit() - elapsed(); }

  [[nodiscard]] bool interrupted() const {
    return declined_ || (control_->interrupt != nullptr && control_->interrupt->load());
  }
  [[nodiscard]] bool must_stop() const { return interrupted() || remaining() <= 0; }
  /// For a method that did not finish.
  [[nodiscard]] stop_reason reason() const {
    return interrupted() ? stop_reason::interrupted : stop_reason::time_limit;
  }

  /// Why a method that works in rounds must end before the next, if it must.
  [[nodiscard]] std::optional<stop_reason> before_round(bool settled, std::int64_t rounds,
                                                        std::optional<std::int64_t> most) const {
    if (settled) return stop_reason::finished;
    if (most && rounds >= *most) return stop_reason::round_limit;
    return must_stop() ? std::optional(reason()) : std::nullopt;
  }

  /// Once the callback has asked to stop, it is not called again.
  void report(progress reached) {
    if (declined_ || !control_->on_progress) return;
    reached.seconds = elapsed();
    declined_ = !control_->on_progress(reached);
  }

 private:
  const run_control* control_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool declined_ = false;
};

}  // namespace admit::detail
