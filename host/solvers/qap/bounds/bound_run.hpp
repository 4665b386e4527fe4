/// What the methods share: the exact pass, the limits, and the best results so far.
#pragma once

#include <optional>

#include "admit/qap_bound.hpp"
#include "runtime/memory.hpp"
#include "solvers/qap/bounds/exact_pass.hpp"
#include "solvers/qap/bounds/relaxed_solution.hpp"
#include "solvers/search/incumbent.hpp"

namespace admit::detail {

class bound_run {
 public:
  /// It starts a run of `best`, on a scale that holds `magnitude`.
  bound_run(const executor& where, const qap_problem& problem, const qap_bound_options& asked,
            run_clock& limits, incumbent& best, long double magnitude);

  /// For the costs, the exact pass and a certificate.
  static memory_need memory(const executor& on, int n, bool dense);

  /// Certifies the Gilmore-Lawler bound, and then runs `ascent`, if there is one, until it ends, is
  /// overdue, or runs out of memory.
  stop_reason ascend_from_gilmore_lawler(const std::function<stop_reason(leader_optimum)>& ascent);
  [[nodiscard]] exact_pass& pass() { return *pass_; }
  /// Runs a pass, and keeps its bound and its permutation if they are the best so far.
  leader_optimum certify(effort how);

  /// Keeps a certified bound if it is the best so far. The permutation may be empty.
  void record(qap_certificate duals, std::vector<i32> permutation, double start);
  /// Takes the bound and the assignment of a checkpoint. It checks the bound again if the limits
  /// leave time, and else trusts the file's checksum. Returns false if it is on another scale.
  bool restore(qap_certificate saved);
  /// Improves a permutation by swaps, and keeps it if it is the best so far.
  void offer(std::vector<i32> permutation);
  /// A short tabu search, for a bound that is dear enough to repay it.
  void search_assignments();
  [[nodiscard]] const qap_certificate& best() const { return best_; }
  /// A value that some permutation reaches, or that none passes.
  [[nodiscard]] i64 cutoff() const {
    return static_cast<i64>(std::min<i128>(incumbent_.fixed_value(), best_total_ + costs.limit()));
  }

  [[nodiscard]] const qap_storage& storage() const;
  [[nodiscard]] sense goal() const { return options.sense; }
  [[nodiscard]] i128 best_total() const { return best_total_; }
  /// The least total that would prove the best permutation optimal, or that there is none.
  [[nodiscard]] i64 proving_total() const { return incumbent_.cutoff() + 1; }

  /// Whether the status is `optimal` or `infeasible`.
  [[nodiscard]] bool settled() const;
  /// The best permutation's value less the best bound, in fixed point.
  [[nodiscard]] double gap() const {
    return static_cast<double>(incumbent_.fixed_value() - best_total_);
  }
  /// Why the method must end before another round, if it must.
  [[nodiscard]] std::optional<stop_reason> must_stop() const;
  void report();
  qap_bound_result finish(stop_reason reason);

  const executor& on;
  const qap_bound_options& options;
  std::optional<i64> round_limit;
  run_clock& clock;
  const fixed_costs costs;

  i64 rounds = 0;
  std::vector<i64> reduced_leaders;                    ///< Those of the best RLT1 or SDP bound.
  std::shared_ptr<const relaxed_solution> relaxation;  ///< Set only if `feeds_a_tree`.
  bool feeds_a_tree = false;

 private:
  leader_optimum record(leader_optimum optimum, double start);
  void improve(std::vector<i32> permutation, double start);

  const qap_problem& problem_;

  std::optional<exact_pass> pass_;
  incumbent& incumbent_;
  qap_certificate best_;
  verification proved_;
  i128 best_total_ = -(i128{1} << 100);

  i128 gilmore_lawler_total_ = best_total_;
  double exact_seconds_ = 0;
};

}  // namespace admit::detail
