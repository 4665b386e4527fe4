/// One bound's run at the root, which `lower_bound` and `solve` both make for each stage.
#pragma once

#include "admit/qap_bound.hpp"
#include "solvers/qap/plan/stages.hpp"

namespace admit::detail {

/// Throws `input_error` for options that are out of range, or that the problem does not take.
void require_valid_bound(const executor& host, const qap_storage& problem,
                         const qap_bound_options& options);

/// Throws `memory_error`, with what the stage needs, unless it fits.
void require_room_for(const stage_type& type, const executor& on, const qap_profile& problem,
                      std::optional<std::size_t> limit);

/// What a search takes from its root's bound.
struct root_bound {
  qap_bound_result result{};
  std::vector<i64> reduced_leaders{};
  std::shared_ptr<const relaxed_solution> relaxation{};
};

/// Runs a stage's bound on a scale that holds `magnitude`. `best` gets the assignments that it
/// meets. There is no bound if the scale cannot hold it, or if a limit ends one of the leaders.
std::optional<root_bound> run_bound(const stage_type& type, const executor& on,
                                    const qap_problem& problem, const qap_bound_options& options,
                                    run_clock& clock, incumbent& best, long double magnitude,
                                    bool feeds_a_tree);

/// The share of the gap between `floor` and `objective` that `bound` closes.
inline std::optional<double> closed_share(const std::optional<number>& floor, const number& bound,
                                          const std::optional<number>& objective) {
  if (!floor || !objective || *floor == *objective) return std::nullopt;
  return (bound.as_double() - floor->as_double()) / (objective->as_double() - floor->as_double());
}

}  // namespace admit::detail
