#include "core/parallel.hpp"

#include <gtest/gtest.h>
#include <sched.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace admit::test {
namespace {

cpu_set_t allowed_cpus() {
  cpu_set_t allowed;
  EXPECT_EQ(sched_getaffinity(0, sizeof allowed, &allowed), 0);
  return allowed;
}

// With more threads than cores, some helper starts on the caller's core and moves.
TEST(loop_threads, stay_free_to_run_on_every_core) {
  const cpu_set_t before = allowed_cpus();
  const int threads = 2 * CPU_COUNT(&before) + 1;
  std::atomic<int> unbound = 0;
  constexpr int loops = 20;
  for (int loop = 0; loop < loops; ++loop) {
    detail::parallel_for(threads, threads, 1'000'000, [&](auto /*first*/, auto /*last*/) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));  // So that each takes an item.
      const cpu_set_t now = allowed_cpus();
      if (CPU_COUNT(&now) == CPU_COUNT(&before)) ++unbound;
    });
  }
  EXPECT_EQ(unbound, loops * threads);
}

}  // namespace
}  // namespace admit::test
