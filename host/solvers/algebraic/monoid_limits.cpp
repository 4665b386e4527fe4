/// The limits of a solve in a monoid of the user's own, whose code is in the headers.
#include "admit/detail/monoid_covering.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

stop_reason run_under(const run_control& control, const std::function<void()>& work) {
  const run_clock clock(control, sense::minimize);
  return run_until_stopped(clock, stop_when::asked, work) ? stop_reason::finished : clock.reason();
}

void check_limits() { throw_if_stopped(); }

void require_monoid_memory(i64 rows, i64 columns, std::size_t value_size,
                           const run_control& control) {
  require_host_memory((1.0 + value_size) * rows * columns, control.memory_limit, "this problem");
}

}  // namespace admit::detail
