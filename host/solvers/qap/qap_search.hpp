/// One run of `solve`, on one scale: the state that its stages share, and what each of them does.
#pragma once

#include "admit/qap_solve.hpp"
#include "solvers/qap/heuristics/portfolio.hpp"
#include "solvers/qap/plan/plan_runner.hpp"
#include "solvers/qap/root_bounds.hpp"
#include "solvers/qap/tree/qap_tree.hpp"

namespace admit::detail {

class qap_search final : public search_job, public planned_run {
 public:
  /// The runner must have begun its plan.
  qap_search(plan_runner& runner, const qap_problem& problem, const qap_solve_options& options,
             run_clock& clock, checkpoint& file, incumbent& best);

  stop_reason run();
  qap_solve_result finish(stop_reason reason);

  // All that a heuristic needs.
  [[nodiscard]] const qap_storage& problem() const { return storage_; }
  void adopt(std::span<const i32> assignment) override;

  // The stages that share more of the search's state.
  void match(const planned_stage& stage);
  void search_at_bound(const planned_stage& stage);
  void improve(const planned_stage& stage);
  void search_locally(const planned_stage& stage);
  void search_tree(const planned_stage& stage);

 private:
  void start_scale();
  void start_heuristics(const planned_stage* matching);
  void raise_root(const planned_stage& stage, const executor& on);
  [[nodiscard]] i64 step_between_values(int exponent) const;
  [[nodiscard]] bool within_gap() const;

  double run_stage(const planned_stage& stage, const executor& on) override;
  [[nodiscard]] std::string conclusion() const override;
  [[nodiscard]] std::optional<number> bound() const override;
  [[nodiscard]] std::optional<number> objective() const override { return best_.objective(); }
  void add_findings(plan_findings& findings) const override;

  void report(i64 nodes) override;
  bool prepare(i64 target) override;
  std::unique_ptr<search_worker> make_worker() override;

  plan_runner& runner_;
  qap_problem problem_;  ///< In dense form, if there are costs in fixed point.
  const qap_storage& storage_;
  const qap_solve_options& options_;
  run_clock& clock_;
  checkpoint& file_;
  incumbent& best_;
  std::optional<fixed_costs> costs_;
  std::optional<heuristic_portfolio> heuristics_;
  root_bounds root_;
  std::shared_ptr<const relaxed_solution> root_relaxation_;
  std::optional<i128> searched_total_;  ///< Of the duals of the last search at the bound.
  double steps_ = 0;                    ///< Of the present stage.
  bool has_ascended_ = false;           ///< The gap is then that of the tree's own bound.
  bool has_searched_locally_ = false;
  i64 nodes_ = 0;
  stop_reason stopped_ = stop_reason::memory_limit;
  tree_counts counts_;
  std::optional<qap_tree> tree_;
};

}  // namespace admit::detail
