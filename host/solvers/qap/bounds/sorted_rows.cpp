#include "model/sorted_leaders.hpp"
#include "solvers/qap/bounds/leader_bound.hpp"

namespace admit::detail {

std::optional<certified_bound> sorted_rows_bound(const leader_job& job) {
  qap_certificate certificate = job.blank_certificate();
  certificate.sorted_rows = true;
  return solve_leaders(job, sorted_leaders(job.problem, job.goal, job.scale_exponent), certificate);
}

/// The leaders are nearly of low rank, which makes their linear problem a hard one.
stage_cost sorted_rows_cost(const executor& /*on*/, const qap_profile& problem) {
  const double entries = problem.power(2);
  const double products = (problem.is_integer ? 2.5 : 30) * problem.degrees[0];
  return {.setup = entries * (products + 400 + problem.n), .bytes = {17 * entries}};
}

}  // namespace admit::detail
