#include "kernels/transform/statistics.hpp"

namespace admit::detail {
namespace {

template <class T>
array_statistics<T> gather_statistics(const executor& /*on*/, const statistics_line<T>& each) {
  array_statistics<T> found;
  for (i64 line = 0; line < each.d.lines(); ++line)
    found = merge_statistics{}(found, each(line, {}));
  return found;
}

}  // namespace

template <class T>
statistics_kernels<T> statistics_kernels<T>::reference() {
  return {gather_statistics<T>};
}
template statistics_kernels<i64> statistics_kernels<i64>::reference();
template statistics_kernels<double> statistics_kernels<double>::reference();

}  // namespace admit::detail
