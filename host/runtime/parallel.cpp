#include "runtime/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <thread>
#include <vector>

#include "runtime/control_group.hpp"
#include "runtime/run_clock.hpp"
#include "runtime/thread_team.hpp"

namespace admit::detail {
namespace {

/// In simple operations: the least that repays a thread, a loop for which threads are woken at
/// once, and the most between two looks at the clock.
constexpr double least_cost_per_thread = 8000;
constexpr double long_loop_cost = 4e6;
constexpr i64 greatest_range_cost = i64{1} << 22;
constexpr i64 ranges_per_thread = 16;

class ranged_loop final : public shared_loop {
 public:
  ranged_loop(int members, i64 count, i64 step, const std::function<void(i64, i64)>& work)
      : parts_(members), step_(step), work_(work) {
    for (int at = 0; at < members; ++at) {
      parts_[at].next.store(count * at / members, std::memory_order_relaxed);
      parts_[at].end = count * (at + 1) / members;
      parts_[at].source = at;
    }
  }

  bool run_range(int member) noexcept override {
    for (part& slice = parts_[member]; !failed_.load(std::memory_order_relaxed);) {
      part& from = parts_[slice.source % parts_.size()];
      if (const i64 first = from.next.fetch_add(step_); first < from.end) {
        guarded([&] { work_(first, std::min(first + step_, from.end)); });
        return true;
      }
      if (++slice.source >= member + std::ssize(parts_)) break;
    }
    return false;
  }

  void while_waiting() noexcept override {
    guarded([] {});
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  /// What is left of one member's part, on a cache line of its own.
  struct alignas(64) part {
    std::atomic<i64> next;
    i64 end;
    int source;  ///< The part from which this member takes its next range.
  };

  template <class Work>
  void guarded(Work work) noexcept {
    try {
      const stop_scope inherited(condition_);
      throw_if_stopped();
      work();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  std::vector<part> parts_;
  i64 step_;
  const std::function<void(i64, i64)>& work_;
  stop_condition condition_ = stop_scope::current();
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
};

int count_threads() {
  if (const char* text = std::getenv("OMP_NUM_THREADS")) {
    if (const auto asked = std::strtol(text, nullptr, 10); asked > 0)
      return static_cast<int>(std::min<i64>(asked, max_threads));
  }
  auto cores = static_cast<int>(std::thread::hardware_concurrency());
#ifdef __linux__
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    cores = CPU_COUNT(&allowed);
#endif
  return std::clamp(std::min(cores, control_group_cores().value_or(cores)), 1, max_threads);
}

}  // namespace

int default_threads() {
  static const int threads = count_threads();
  return threads;
}

void parallel_for(int threads, i64 count, i64 cost, const std::function<void(i64, i64)>& work) {
  if (count <= 0) return;
  const auto items = static_cast<double>(count);
  const double worthwhile =
      items * std::min(1.0, static_cast<double>(cost) / least_cost_per_thread);
  const int members = static_cast<int>(std::min<double>(threads, worthwhile));
  const i64 longest = ceil_div(greatest_range_cost, std::max<i64>(cost, 1));
  thread_team* team = members > 1 ? thread_team::of_this_thread() : nullptr;
  if (team == nullptr) {
    for (i64 first = 0; first < count; first += longest) {
      throw_if_stopped();
      work(first, std::min(first + longest, count));
    }
    return;
  }
  ranged_loop loop(members, count, std::min(longest, ceil_div(count, members * ranges_per_thread)),
                   work);
  team->run(loop, members, items * static_cast<double>(cost) > long_loop_cost);
  loop.rethrow();
}

}  // namespace admit::detail
