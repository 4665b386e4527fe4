/// Helper threads that join a caller's loop if they are in time for it.
///
/// The caller never waits for a helper to arrive, only for a range that a helper has begun. If such
/// waits cost more than the helpers save, as they do on busy cores, it works alone for a while.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// A loop whose ranges go to whichever member asks first.
class shared_loop {
 public:
  /// Does one range, and returns false if none was left. The caller is member 0.
  virtual bool run_range(int member) noexcept = 0;
  /// The caller calls this every few milliseconds while it waits for the helpers.
  virtual void while_waiting() noexcept = 0;

 protected:
  ~shared_loop() = default;
};

class thread_team {
 public:
  /// Each calling thread has its own team. Null inside a loop, where work stays on its thread.
  static thread_team* of_this_thread();

  thread_team() = default;
  thread_team(const thread_team&) = delete;
  thread_team& operator=(const thread_team&) = delete;
  ~thread_team();

  /// Returns when all ranges are done. Helpers are woken at once only for a loop that `is_long`.
  void run(shared_loop& loop, int members, bool is_long);

 private:
  using clock = std::chrono::steady_clock;

  void open(shared_loop& loop, int members);
  void wake(int members);
  void close(shared_loop& loop);
  void help(int member);
  /// Returns the state of a loop after number `served` that is open, or 0 when the team ends.
  u64 await_loop(u64 served, int member);

  /// The loop's number, above a flag that says it is open, above the count of helpers inside it.
  alignas(64) std::atomic<u64> state_ = 0;
  shared_loop* loop_ = nullptr;
  std::atomic<int> members_ = 0;
  std::atomic<i64> helped_ranges_ = 0;

  alignas(64) std::atomic<int> awake_ = 0;
  std::atomic<bool> caller_sleeps_ = false;
  std::mutex guard_;
  std::condition_variable loop_opened_;
  std::condition_variable loop_left_;
  u64 wake_ups_ = 0;
  bool ending_ = false;

  // Only the caller uses these.
  alignas(64) std::vector<std::thread> helpers_;
  clock::time_point last_end_;
  clock::time_point alone_until_;
  clock::duration recent_work_{};
  clock::duration credit_{};
};

}  // namespace admit::detail
