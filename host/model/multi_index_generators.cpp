#include <cmath>

#include "admit/multi_index_io.hpp"
#include "base/rng.hpp"
#include "model/multi_index_storage.hpp"
#include "runtime/memory.hpp"

namespace admit {

using namespace detail;

multi_index_problem generate_cube(index_form form, cube_family family, int size, u64 seed) {
  const i64 n = size;
  const i64 cells = partitions::of(form, std::array{n, n, n}).cells();
  require_host_memory(8.0 * cells, std::nullopt, "this instance");
  rng random(seed);
  // For each axis and index, a point or a factor.
  std::vector<std::array<i64, 2>> points(3 * n);
  for (auto& point : points) point = {random.below(1000), random.below(1000)};
  const auto distance = [&](i64 p, i64 q) {
    const i64 x = points[p][0] - points[q][0];
    const i64 y = points[p][1] - points[q][1];
    return i64{std::llround(std::sqrt(static_cast<double>(x * x + y * y)))};
  };
  const auto factor = [&](i64 p) { return 1 + points[p][0] % 10; };
  const auto cost = [&](i64 i, i64 j, i64 k) {
    if (family == cube_family::crama_spieksma)
      return distance(i, j) + distance(i, k) + distance(j, k);
    if (family == cube_family::burkard_rudolf_woeginger) return factor(i) * factor(j) * factor(k);
    return random.below(family == cube_family::uniform ? 100 : 10'000);
  };
  std::vector<i64> costs(cells);
  for (i64 cell = 0; cell < cells; ++cell)
    costs[cell] = cost(cell / n / n, n + cell / n % n, 2 * n + cell % n);
  return multi_index_storage::make(form, {n, n, n}, std::move(costs));
}

}  // namespace admit
