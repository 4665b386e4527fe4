/// What `--check` and `verify` share between quadratic, axial and planar problems.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "cli/commands.hpp"

namespace admit::cli {

/// Two smoothed bounds may differ by one unit, plus this share of the larger of the bound and the
/// gap.
inline constexpr double smoothing_tolerance = 0.005;

/// Without an assignment the bound grows with the price of a forbidden entry, and has no limit.
inline bool smoothed_bounds_agree(const number& ours, const number& reference,
                                  const std::optional<number>& objective) {
  if (!objective) return true;
  const double bound = reference.as_double();
  const double scale = std::max(std::abs(bound), std::abs(objective->as_double() - bound));
  return std::abs(ours.as_double() - bound) <=
         smoothing_tolerance * scale + (reference.is_integer() ? 1 : 0);
}

/// Whether a search's certificate proves the objective and the root bound of its result.
template <class Verification, class Result>
check_outcome check_root(const Verification& proof, const Result& result) {
  if (!proof.valid) return {false, "the certificate is not valid: " + proof.reason};
  if (proof.bound != result.root_bound || proof.objective != result.objective)
    return {false, "the certificate proves another bound or objective"};
  return {true, result.bound == result.root_bound
                    ? "certificate verified"
                    : "certificate verified for the assignment and the root bound, not the tree"};
}

/// The report of `verify` on a certificate with a sense. `assignment()` is called if it is valid.
template <class Problem, class Certificate, class Assignment>
json check_certificate(const Problem& problem, const Certificate& certificate,
                       Assignment assignment) {
  const verification proof = verify(problem, certificate);
  if (!proof.valid) return rejected("the certificate is not valid: " + proof.reason);
  json report = describe(proof, assignment());
  report["sense"] = to_string(certificate.sense);
  return report;
}

/// A JSON result whose assignment has been checked holds no proof of its bound, so that is only
/// compared with its objective. `exact` says whether `optimal` needs the two to be equal.
json check_unproved(const json& result, sense goal, bool exact);
json only_feasible(const json& result);

}  // namespace admit::cli
