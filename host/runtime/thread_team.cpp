#include "runtime/thread_team.hpp"

#include <pthread.h>

#include <algorithm>
#include <memory>
#include <system_error>

namespace admit::detail {
namespace {

using namespace std::chrono_literals;

constexpr u64 open_flag = u64{1} << 16;
constexpr u64 loop_unit = open_flag << 1;

/// Waking a thread costs tens of microseconds and starts it on cold caches. So helpers are woken
/// only after this much work in loops that follow each other within `longest_pause`.
constexpr auto work_before_waking = 1ms;
constexpr auto longest_pause = 1ms;
/// How long a helper spins for the next loop, and the caller for a helper, before they sleep.
constexpr auto helper_spin = 300us;
constexpr auto caller_spin = 100us;
/// The caller keeps count of the time that helpers saved, less the time that it waited for them. A
/// deficit is repaid by working alone for `repayment` times as long.
constexpr auto greatest_credit = 10ms;
constexpr int repayment = 20;
constexpr auto longest_time_alone = 200ms;
/// A loop that has run this long is shared even then: one more wait is small beside it.
constexpr auto long_loop = 20ms;

thread_local std::unique_ptr<thread_team> team_of_thread;
thread_local bool inside_loop = false;

/// Spins until `done()`, or returns false after `patience`. It yields, so that a thread which
/// shares its core with the one that it waits for does not hold that one up.
template <class Done>
bool spin_until(Done done, std::chrono::microseconds patience) {
  std::chrono::steady_clock::time_point end;
  for (int turn = 1; !done(); ++turn) {
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
    if (turn % 128 != 0) continue;
    const auto now = std::chrono::steady_clock::now();
    if (turn == 128) end = now + patience;
    if (now > end) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace

thread_team* thread_team::of_this_thread() {
  if (inside_loop) return nullptr;
  if (!team_of_thread) {
    // A forked child has none of the helpers, so it abandons the team and makes a new one.
    [[maybe_unused]] static const int registered = pthread_atfork(
        nullptr, nullptr, [] { [[maybe_unused]] const auto* lost = team_of_thread.release(); });
    team_of_thread = std::make_unique<thread_team>();
  }
  return team_of_thread.get();
}

thread_team::~thread_team() {
  {
    const std::scoped_lock lock(guard_);
    ending_ = true;
  }
  loop_opened_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void thread_team::run(shared_loop& loop, int members, bool is_long) {
  const clock::time_point start = clock::now();
  if (start - last_end_ > longest_pause) recent_work_ = {};
  const clock::time_point open_at = start < alone_until_ ? start + long_loop : start;
  const clock::time_point wake_at = is_long ? start : start + work_before_waking - recent_work_;
  bool opened = false;
  bool woken = false;
  i64 ranges = 0;
  inside_loop = true;
  for (clock::time_point now = start;; now = woken ? now : clock::now(), ++ranges) {
    if (!opened && now >= open_at) {
      open(loop, members);
      opened = true;
    }
    if (opened && !woken && now >= wake_at) {
      wake(members);
      woken = true;
    }
    if (!loop.run_range(0)) break;
  }
  const clock::time_point done = last_end_ = clock::now();
  recent_work_ += done - start;
  if (opened) {
    close(loop);
    last_end_ = clock::now();
    const i64 helped = helped_ranges_.exchange(0, std::memory_order_relaxed);
    credit_ = std::min<clock::duration>(
        credit_ + (done - start) * helped / std::max<i64>(ranges, 1) - (last_end_ - done),
        greatest_credit);
  }
  inside_loop = false;
  if (credit_ >= -caller_spin) return;
  alone_until_ = last_end_ + std::min<clock::duration>(-credit_ * repayment, longest_time_alone);
  credit_ = {};
}

void thread_team::open(shared_loop& loop, int members) {
  loop_ = &loop;
  members_.store(members, std::memory_order_relaxed);
  state_ += loop_unit + open_flag;
}

void thread_team::wake(int members) {
  if (awake_ >= members - 1) return;
  {
    const std::scoped_lock lock(guard_);
    ++wake_ups_;
  }
  loop_opened_.notify_all();
  try {
    while (std::ssize(helpers_) < members - 1)
      helpers_.emplace_back(&thread_team::help, this, static_cast<int>(helpers_.size()) + 1);
  } catch (const std::exception&) {  // No thread or no memory is left, so the caller does the work.
    alone_until_ = clock::now() + longest_time_alone;
  }
}

void thread_team::close(shared_loop& loop) {
  const auto all_left = [&] { return state_.load() % open_flag == 0; };
  if (state_.fetch_sub(open_flag) % open_flag == 0 || spin_until(all_left, caller_spin)) return;
  std::unique_lock lock(guard_);
  caller_sleeps_ = true;
  while (!loop_left_.wait_for(lock, 5ms, all_left)) {
    lock.unlock();
    loop.while_waiting();
    lock.lock();
  }
  caller_sleeps_ = false;
}

u64 thread_team::await_loop(u64 served, int member) {
  u64 state = 0;
  const auto wanted = [&] { return member < members_.load(std::memory_order_relaxed); };
  const auto available = [&] {
    state = state_;
    return (state & open_flag) != 0 && state / loop_unit != served && wanted();
  };
  // A loop that closed before this helper saw it still shows that more are likely to come.
  for (u64 seen = served; !spin_until(available, helper_spin); seen = state / loop_unit) {
    if (state / loop_unit != seen && wanted()) continue;
    std::unique_lock lock(guard_);
    --awake_;
    loop_opened_.wait(lock, [&, before = wake_ups_] {
      return ending_ || (wake_ups_ != before && wanted()) || available();
    });
    ++awake_;
    if (ending_) return 0;
  }
  return state;
}

void thread_team::help(int member) {
  inside_loop = true;
  ++awake_;
  u64 served = 0;
  while (u64 state = await_loop(served, member)) {
    if (!state_.compare_exchange_strong(state, state + 1)) continue;
    served = state / loop_unit;
    i64 ranges = 0;
    while (member < members_.load(std::memory_order_relaxed) && loop_->run_range(member)) ++ranges;
    helped_ranges_.fetch_add(ranges, std::memory_order_relaxed);
    --state_;
    if (!caller_sleeps_) continue;
    const std::scoped_lock lock(guard_);
    loop_left_.notify_one();
  }
}

}  // namespace admit::detail
