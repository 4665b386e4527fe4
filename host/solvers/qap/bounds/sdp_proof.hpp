/// Turns the floats of the doubly nonnegative relaxation into an exact bound. The semidefinite part
/// of the dual is rounded to integer squares, which can only lower each assignment's value when
/// they are taken away. An exact pass then bounds what is left. O(n⁶) time, and O(n⁴) memory.
#pragma once

#include <optional>

#include "admit/certificate.hpp"
#include "kernels/qap/sdp.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/qap/bounds/sdp_costs.hpp"
#include "solvers/qap/leaders.hpp"

namespace admit::detail {

struct sdp_proof {
  qap_certificate duals;   ///< Only the duals and the squares are set.
  leader_optimum leaders;  ///< Its total leaves out the node's constant.
  /// Assignments that the primal solution favours, in the whole problem's numbers.
  std::vector<std::vector<i32>> roundings;
};

/// The arrays are in host memory, and hold both projections. `factor` is what the second one
/// returned. There is no proof if the fixed point cannot hold the squares.
std::optional<sdp_proof> prove_by_squares(const executor& host, const partial_qap& qap,
                                          const sdp_frame& frame, const sdp_arrays& arrays,
                                          std::vector<float> factor, const run_clock& clock);

}  // namespace admit::detail
