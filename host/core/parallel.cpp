#include "core/parallel.hpp"

#include <omp.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

#include "core/interruption.hpp"

namespace admit::detail {
namespace {
constexpr double least_cost_per_thread = 8000;
constexpr i64 ranges_per_thread = 16;

/// What is left of one thread's part, on a cache line of its own.
struct alignas(64) part {
  std::atomic<i64> next;
  i64 end;
};

#ifdef __linux__
int current_cpu() { return sched_getcpu(); }

/// Moves this thread off `cpu`, without binding it. OpenMP waits by spinning, so a helper that is
/// scheduled on its caller's core makes each loop last a time slice.
void leave_cpu(int cpu) {
  cpu_set_t allowed;
  if (current_cpu() != cpu || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(cpu, &others);
  if (CPU_COUNT(&others) > 0 && sched_setaffinity(0, sizeof others, &others) == 0) {
    sched_setaffinity(0, sizeof allowed, &allowed);
  }
}
#else
int current_cpu() { return 0; }
void leave_cpu(int /*cpu*/) {}
#endif
}  // namespace

int default_threads() { return omp_get_max_threads(); }

void parallel_for(int threads, i64 count, i64 cost, const std::function<void(i64, i64)>& work) {
  if (count <= 0) return;
  interruption::poll();
  const double worthwhile =
      static_cast<double>(count) * std::min(1.0, static_cast<double>(cost) / least_cost_per_thread);
  const int team = static_cast<int>(std::min<double>(threads, worthwhile));
  if (team <= 1) return work(0, count);

  // A child has no threads, and OpenMP would wait for them. So they end before a fork.
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
  const i64 step = ceil_div(count, team * ranges_per_thread);
  std::vector<part> parts(team);
  for (int at = 0; at < team; ++at) {
    parts[at].next.store(count * at / team, std::memory_order_relaxed);
    parts[at].end = count * (at + 1) / team;
  }
  std::exception_ptr failure;
  interruption* const watched = interruption::current();
  const int callers_cpu = current_cpu();
#pragma omp parallel num_threads(team) default(none) shared(parts, failure, work) \
    firstprivate(team, step, watched, callers_cpu)
  try {
    const interruption::scope inherited(watched);
    if (omp_get_thread_num() != 0) leave_cpu(callers_cpu);
    for (int turn = 0; turn < team; ++turn) {
      auto& [next, end] = parts[(omp_get_thread_num() + turn) % team];
      for (i64 at = next.fetch_add(step); at < end; at = next.fetch_add(step)) {
        work(at, std::min(at + step, end));
      }
    }
  } catch (...) {
#pragma omp critical(admit_failure)
    failure = std::current_exception();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace admit::detail
