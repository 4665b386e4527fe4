/// The paper's steps 1-4, repeated: the dual ascent of Hahn and Grant.
#include "solvers/qap/bounds/bound_run.hpp"

namespace admit::detail {
namespace {

/// Without a round limit, the ascent ends after this many rounds, or once a window of rounds has
/// gained less than this part of the gap.
constexpr i64 most_rounds = 1000;
constexpr i64 window = 20;
constexpr double least_gain = 1e-5;

}  // namespace

stop_reason ascend_exactly(bound_run& run, leader_optimum start) {
  leader_optimum optimum = std::move(start);
  i128 before_window = optimum.total;
  while (true) {
    if (const auto reason = run.must_stop()) return *reason;
    run.pass.redistribute(optimum);
    ++run.rounds;
    optimum = run.certify(effort::full);
    if (run.round_limit || run.rounds % window != 0) continue;
    const auto gain = static_cast<double>(optimum.total - before_window);
    if (run.rounds >= most_rounds || gain <= least_gain * run.gap()) return stop_reason::finished;
    before_window = optimum.total;
  }
}

}  // namespace admit::detail
