#include "kernels/transform/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace admit::detail {
namespace {

template <class T>
array_statistics<T> gather_statistics(const executor& /*on*/, const statistics_line<T>& each) {
  array_statistics<T> found;
  for (i64 at = 0; at < each.d.lines() * each.d.n; ++at) {
    const auto [i, j, k] = each.d.locate(at / each.d.n);
    const auto l = static_cast<int>(at % each.d.n);
    if (each.quadratic && (i == k) != (j == l)) continue;
    const T entry = each.d.at(i, j, k, l);
    found.has_nan |= std::isnan(entry);
    found.least = std::min(found.least, entry);
    if (entry != infinity<T>) found.greatest = std::max(found.greatest, entry);
    found.charges_assignment |= each.assignment != nullptr && each.assignment[k] == l &&
                                (!each.quadratic || each.assignment[i] == j) && entry != 0;
  }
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
