#include "core/parallel.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>

namespace admit::detail {
namespace {
constexpr double least_cost_per_thread = 8000;
constexpr i64 ranges_per_thread = 16;
}  // namespace

int default_threads() { return omp_get_max_threads(); }

void parallel_for(int threads, i64 count, i64 cost, sharing how,
                  const std::function<void(i64, i64)>& work) {
  if (count <= 0) return;
  const double worthwhile =
      static_cast<double>(count) * std::min(1.0, static_cast<double>(cost) / least_cost_per_thread);
  const int team = static_cast<int>(std::min<double>(threads, worthwhile));
  if (team <= 1) return work(0, count);

  const i64 step = ceil_div(count, team * ranges_per_thread);
  std::atomic<i64> next = 0;
  std::exception_ptr failure;
#pragma omp parallel num_threads(team) default(none) shared(count, how, work, step, next, failure)
  try {
    if (how == sharing::even) {
      const i64 me = omp_get_thread_num();
      const i64 size = omp_get_num_threads();
      work(count * me / size, count * (me + 1) / size);
    } else {
      for (i64 at = next.fetch_add(step); at < count; at = next.fetch_add(step)) {
        work(at, std::min(at + step, count));
      }
    }
  } catch (...) {
#pragma omp critical(admit_failure)
    failure = std::current_exception();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace admit::detail
