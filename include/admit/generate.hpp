/// Seeded instances. A seed gives the same instance on every machine and in every release.
#pragma once

#include <cstdint>

#include "admit/qap_problem.hpp"

namespace admit {

enum class qap_family : std::uint8_t {
  uniform,    ///< Symmetric flows and distances, uniform in 0..99.
  grid,       ///< Manhattan distances on a grid; flows in 0..10, four in ten of them zero.
  clustered,  ///< Distances between clustered points; asymmetric flows over four magnitudes.
};

ADMIT_API qap_problem generate_qap(qap_family family, int size, std::uint64_t seed);

}  // namespace admit
