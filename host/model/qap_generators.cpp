#include "admit/generate.hpp"

#include <cmath>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "base/rng.hpp"
#include "model/qap_storage.hpp"

namespace admit {
namespace {

using namespace detail;

template <class Entry>
std::vector<i64> matrix(i64 n, bool symmetric, Entry entry) {
  std::vector<i64> values(n * n);
  for (i64 p = 0; p < n; ++p) {
    for (i64 q = 0; q < p; ++q) {
      values[p * n + q] = entry(p, q);
      values[q * n + p] = symmetric ? values[p * n + q] : entry(q, p);
    }
  }
  return values;
}

qap_arrays<i64> uniform(i64 n, rng& random) {
  const auto entry = [&](i64, i64) { return random.below(100); };
  return {matrix(n, true, entry), matrix(n, true, entry)};
}

qap_arrays<i64> grid(i64 n, rng& random) {
  i64 width = 1;
  while (width * width < n) ++width;
  const auto flow = [&](i64, i64) { return random.below(10) < 4 ? 0 : 1 + random.below(10); };
  const auto distance = [&](i64 p, i64 q) {
    return std::abs(p / width - q / width) + std::abs(p % width - q % width);
  };
  return {matrix(n, true, flow), matrix(n, true, distance)};
}

qap_arrays<i64> clustered(i64 n, rng& random) {
  constexpr i64 cluster_size = 5;
  std::vector<i64> x(n);
  std::vector<i64> y(n);
  for (i64 p = 0; p < n; ++p) {
    const i64 head = p - p % cluster_size;
    x[p] = p == head ? random.below(1000) : x[head] + random.below(81) - 40;
    y[p] = p == head ? random.below(1000) : y[head] + random.below(81) - 40;
  }
  const auto flow = [&](i64, i64) {
    i64 end = 10;
    for (i64 digits = random.below(4); digits > 0; --digits) end *= 10;
    return random.below(end);
  };
  const auto distance = [&](i64 p, i64 q) {
    const i64 square = (x[p] - x[q]) * (x[p] - x[q]) + (y[p] - y[q]) * (y[p] - y[q]);
    return i64{std::llround(std::sqrt(static_cast<double>(square)))};
  };
  return {matrix(n, false, flow), matrix(n, true, distance)};
}

}  // namespace

qap_problem generate_qap(qap_family family, int size, u64 seed) {
  if (size < 0 || size > qap_problem::max_size) {
    throw input_error(message("the size ", size, " is outside 0..", qap_problem::max_size));
  }
  constexpr std::array makers{uniform, grid, clustered};
  rng random(seed);
  return make_qap(size, qap_form::koopmans_beckmann,
                  makers.at(static_cast<std::size_t>(family))(size, random));
}

}  // namespace admit
