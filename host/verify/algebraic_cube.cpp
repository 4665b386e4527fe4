/// Checks a bound of an axial or planar problem with another objective than the sum.
#include "model/result_gate.hpp"
#include "model/surrogates.hpp"

namespace admit {

using namespace detail;

algebraic_verification verify(const std::vector<multi_index_problem>& components,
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

algebraic_verification detail::conclude(const cube_components& parts,
                                        const lexicographic_weights* weights,
                                        const algebraic_cube_certificate& certificate,
                                        const verification& sums) {
  std::vector<i64> cells;
  parts.storage().find_cells(certificate.sums.assignment, cells);
  if (weights != nullptr && certificate.level &&
      !(sums.objective && parts.rules_out(cells, *certificate.level)))
    return {.reason = "its assignment does not rule out its level"};
  if (sums.status == status::infeasible) return {.valid = true, .status = status::infeasible};

  algebraic_verification proved{.valid = true, .status = status::bounded};
  if (weights != nullptr) proved.bound = weights->bound(sums.bound.as_integer());
  if (weights == nullptr && certificate.level) {
    if (!(sums.bound >= number(1))) return {.reason = "its duals do not prove its level"};
    proved.bound = {*certificate.level};
  }
  if (!sums.objective) return proved;

  proved.objective = *parts.value_of(cells);
  const bool best = weights != nullptr
                        ? sums.bound > number(weights->cutoff(sums.objective->as_integer()))
                        : proved.bound == proved.objective;
  proved.status = best ? status::optimal : status::feasible;
  // Rounding can make an earlier component tie, and so let a later one pass the objective's.
  const std::vector<number> ceiling = *parts.value_of(cells, true);
  if (best || is_better(ceiling, proved.bound, certificate.sense)) proved.bound = ceiling;
  return proved;
}

}  // namespace admit
