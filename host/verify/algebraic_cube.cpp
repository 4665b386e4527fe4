/// Checks a bound of an axial or planar problem with another objective than the sum.
#include "model/surrogates.hpp"

namespace admit {

using namespace detail;

verdict verify(const std::vector<multi_index_problem>& components,
               const algebraic_cube_certificate& certificate) {
  const cube_components parts(certificate.objective, components, certificate.sense);
  if (certificate.sums.sense != sense::minimize)
    return {.reason = "its sum problem must be minimised"};
  std::optional<lexicographic_weights> weights;
  if (certificate.objective != objective_kind::bottleneck)
    weights.emplace(parts, certificate.level);
  const verification sums =
      verify(weights ? weights->problem() : parts.from_level(certificate.level), certificate.sums);
  if (!sums.valid) return {.reason = sums.reason};
  return conclude(parts, weights ? &*weights : nullptr, certificate, sums);
}

std::optional<std::vector<number>> objective_of(objective_kind objective,
                                                const std::vector<multi_index_problem>& components,
                                                std::span<const i32> assignment, sense goal) {
  const cube_components parts(objective, components, goal);
  return parts.value_of(parts.storage().cells_of(assignment));
}

}  // namespace admit
