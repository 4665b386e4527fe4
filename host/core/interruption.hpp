/// Lets a front end cut short the calls that take no `run_control`, such as a linear solve.
#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <thread>

namespace admit::detail {

struct interrupted : std::exception {};

class interruption {
 public:
  /// While one of these lives, `poll` on its thread looks at `watched`, which may be null.
  class scope {
   public:
    explicit scope(interruption* watched);
    scope(const scope&) = delete;
    scope& operator=(const scope&) = delete;
    ~scope();

   private:
    interruption* outer_;
  };

  /// `asked` is called often, and only on the thread that makes this.
  explicit interruption(std::function<bool()> asked) : asked_(std::move(asked)) {}

  static interruption* current();
  /// Long loops call this. Once `asked` has returned true, it throws `interrupted` on every thread.
  static void poll();

 private:
  std::function<bool()> asked_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<bool> stopped_ = false;
};

}  // namespace admit::detail
