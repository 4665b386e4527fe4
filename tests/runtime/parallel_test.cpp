#include "runtime/parallel.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "runtime/run_clock.hpp"
#include "support/backends.hpp"

namespace admit::test {
namespace {

constexpr i64 dear = 1'000'000'000;

/// Each item waits until all have begun, so each needs a thread of its own.
bool all_threads_take_part(int threads) {
  std::atomic<int> begun = 0;
  std::atomic<int> met = 0;
  detail::parallel_for(threads, threads, dear, [&](i64 /*first*/, i64 /*last*/) {
    ++begun;
    for (int wait = 0; begun < threads && wait < 20'000; ++wait)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    met += begun == threads ? 1 : 0;
  });
  return met == threads;
}

TEST(loop_threads, visit_each_item_once_whoever_is_late) {
  for (int loop = 0; loop < 3000; ++loop) {
    std::vector<int> visits(1 + loop % 97);
    detail::parallel_for(2 + loop % 5, std::ssize(visits), loop % 3 == 0 ? dear : 10'000,
                         [&](i64 first, i64 last) {
                           detail::parallel_for(2, last - first, dear, [&](i64 from, i64 to) {
                             for (; from < to; ++from) ++visits[first + from];
                           });
                         });
    ASSERT_THAT(visits, testing::Each(1));
  }
}

TEST(loop_threads, pass_on_a_failure_and_a_stop) {
  const auto failing = [](i64 first, i64 /*last*/) {
    if (first == 7) throw input_error("seven");
  };
  EXPECT_THAT([&] { detail::parallel_for(3, 50, dear, failing); }, fails_with("seven"));
  for (const int threads : {1, 3}) {
    std::atomic<bool> stop = false;
    std::atomic<int> done = 0;
    const run_control control{.interrupt = &stop};
    EXPECT_FALSE(
        detail::run_until_stopped(detail::run_clock(control), detail::stop_when::asked, [&] {
          detail::parallel_for(threads, 1000, dear, [&](i64 /*first*/, i64 /*last*/) {
            if (++done == 5) stop = true;
          });
        }));
    EXPECT_LT(done, 1000);
  }
}

TEST(forked_children, get_helpers_of_their_own) {
  std::thread([] {  // Its team is new, so it has no waits to repay.
    ASSERT_TRUE(all_threads_take_part(3));
    const pid_t child = fork();
    if (child == 0) _exit(all_threads_take_part(3) ? 0 : 1);
    int outcome = -1;
    waitpid(child, &outcome, 0);
    EXPECT_EQ(outcome, 0);
  })
      .join();
}

}  // namespace
}  // namespace admit::test
