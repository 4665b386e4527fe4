#include "kernels/transform/statistics.hpp"

#include <mutex>

#include "runtime/parallel.hpp"

namespace admit::detail {
namespace {

template <class T>
array_statistics<T> gather_statistics(const executor& on, const statistics_line<T>& each) {
  array_statistics<T> total;
  std::mutex guard;
  parallel_for(on.threads(), each.d.lines(), each.d.n, [&](i64 first, i64 last) {
    array_statistics<T> found;
    for (i64 line = first; line < last; ++line) found = merge_statistics{}(found, each(line, {}));
    const std::scoped_lock lock(guard);
    total = merge_statistics{}(total, found);
  });
  return total;
}

}  // namespace

template <class T>
statistics_kernels<T> statistics_kernels<T>::cpu() {
  return {gather_statistics<T>};
}
template statistics_kernels<i64> statistics_kernels<i64>::cpu();
template statistics_kernels<double> statistics_kernels<double>::cpu();

}  // namespace admit::detail
