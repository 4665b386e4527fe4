/// Checks a bound of an axial or planar problem with another objective than the sum.
#include "verify/surrogates.hpp"

namespace admit {

using namespace detail;

algebraic_verification verify(const std::vector<multi_index_problem>& components,
                              const algebraic_cube_certificate& certificate) {
  const cube_components parts(certificate.objective, components, certificate.sense);
  if (certificate.sums.sense != sense::minimize)
    return {.reason = "its sum problem must be minimised"};
  std::optional<lexicographic_weights> weights;
  if (certificate.objective != objective_kind::bottleneck) weights.emplace(parts);
  const verification sums =
      verify(weights ? weights->problem() : parts.from_level(certificate.level), certificate.sums);
  if (!sums.valid) return {.reason = sums.reason};
  if (sums.status == status::infeasible) return {.valid = true, .status = status::infeasible};

  algebraic_verification proved{.valid = true, .status = status::bounded};
  if (weights) proved.bound = weights->bound(sums.bound.as_integer());
  if (!weights && certificate.level) {
    if (!(sums.bound >= number(1))) return {.reason = "its duals do not prove its level"};
    proved.bound = {*certificate.level};
  }
  if (!sums.objective) return proved;
  std::vector<i64> cells;
  parts.storage().find_cells(certificate.sums.assignment, cells);
  proved.objective = *parts.value_of(cells);
  const bool best = weights ? sums.bound > number(weights->wanted(sums.objective->as_integer()))
                            : proved.bound == proved.objective;
  proved.status = best ? status::optimal : status::feasible;
  if (best) proved.bound = proved.objective;
  return proved;
}

}  // namespace admit
