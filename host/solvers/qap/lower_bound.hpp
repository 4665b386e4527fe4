#pragma once

#include "admit/qap_bound.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// Throws for options that are out of range, and for a job that does not fit in memory.
void require_boundable(const executor& on, const qap_problem& problem,
                       const qap_bound_options& options, long double magnitude);

/// The bound on a scale that holds `magnitude`. `reduced_leaders` gets the reduced leaders of the
/// best bound.
qap_bound_result bound_qap(const executor& on, const qap_problem& problem,
                           const qap_bound_options& options, long double magnitude,
                           std::vector<i64>* reduced_leaders = nullptr);

}  // namespace admit::detail
