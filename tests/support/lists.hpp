/// Seeded axial lists.
#pragma once

#include "admit/admit.hpp"
#include "support/rng.hpp"

namespace admit::test {

/// Three axes, of whose cells this share is listed.
inline partition_problem random_list(const std::vector<std::int64_t>& extents, double share,
                                     std::uint64_t seed) {
  rng random(seed);
  tuple_list tuples{extents};
  for (std::int32_t i = 0; i < extents[0]; ++i) {
    for (std::int32_t j = 0; j < extents[1]; ++j) {
      for (std::int32_t k = 0; k < extents[2]; ++k) {
        if (random.chance(share)) tuples.indices.insert(tuples.indices.end(), {i, j, k});
      }
    }
  }
  tuples.costs = random.values<std::int64_t>(std::ssize(tuples.indices) / 3, 0, 9999);
  return partition_problem::axial(tuples);
}

}  // namespace admit::test
