#pragma once

#include "admit/qap_bound.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// Throws for options that are out of range, and for a job that does not fit in memory.
void require_boundable(const executor& on, const qap_problem& problem,
                       const qap_bound_options& options, long double magnitude);

/// The same, but false for a job that does not fit.
bool is_boundable(const executor& on, const qap_problem& problem, const qap_bound_options& options,
                  long double magnitude);

/// The Cauchy-Schwarz bound of a problem with two matrices, in O(n²) time and O(n) memory, or
/// nothing if the scale cannot hold it.
std::optional<qap_bound_result> bound_by_norms(const executor& on, const qap_problem& problem,
                                               sense goal, int scale_exponent);

struct sdp_point;

/// What a search takes from its root's bound.
struct root_bound {
  qap_bound_result result{};
  std::vector<i64> reduced_leaders{};
  std::shared_ptr<const sdp_point> relaxation{};
};

/// The bound on a scale that holds `magnitude`. `start` is a known permutation, or empty.
root_bound bound_qap(const executor& on, const qap_problem& problem,
                     const qap_bound_options& options, long double magnitude,
                     std::vector<i32> start = {});

}  // namespace admit::detail
