#include "multi_index/run.hpp"

#include "core/senses.hpp"
#include "search/wanted.hpp"
#include "verify/conclusion.hpp"

namespace admit::detail {

multi_index_run::multi_index_run(const executor& on, const multi_index_problem& problem,
                                 const multi_index_options& asked, const cube_judge* judge)
    : options(asked),
      clock(asked.control),
      costs(on, multi_index_storage::of(problem), asked.sense),
      problem_(problem),
      judge_(judge),
      certificate_{problem.form(), asked.sense, problem.fingerprint(), costs.exponent},
      wanted_(costs.dearest) {
  keep_duals();
  if (judge_ != nullptr) want_at_most(judge_->wanted);
  if (costs.layout.chosen == 0) offer({});
}

void multi_index_run::want_at_most(i64 cost) {
  wanted_ = static_cast<i64>(std::min<i128>(wanted_, scaled_cost(cost, 1, costs.exponent)));
}

void multi_index_run::keep_duals() {
  if (costs.bound() <= root_) return;
  root_ = costs.bound();
  certificate_.duals = costs.duals();
}

void multi_index_run::offer(std::span<const i64> cells) {
  const multi_index_storage& storage = multi_index_storage::of(problem_);
  const auto value = storage.value_of(cells);

  const std::scoped_lock lock(guard_);
  if (value && judge_ != nullptr) want_at_most(judge_->offer(cells, value->objective.as_integer()));
  if (!value || (best_ && !is_better(value->objective, *best_, options.sense))) return;
  best_ = value->objective;
  certificate_.assignment = storage.assignment_of(cells);

  if (judge_ == nullptr)
    wanted_ = wanted_below(*best_, value->scale, options.sense, costs.exponent, costs.step);
}

void multi_index_run::adopt(std::span<const i32> assignment) {
  std::vector<i64> cells;
  if (const std::string fault = multi_index_storage::of(problem_).find_cells(assignment, cells);
      !fault.empty())
    throw input_error("this is no assignment: " + fault);
  offer(cells);
}

std::vector<i32> multi_index_run::best() const {
  const std::scoped_lock lock(guard_);
  return certificate_.assignment;
}

std::optional<stop_reason> multi_index_run::must_stop() const {
  return clock.before_round(settled(), rounds, options.rounds);
}

verification multi_index_run::proved() const {
  // Values are multiples of the step, but only a search's bound may use that: a certificate cannot.
  i128 total = root_;
  if (searched_ > -huge)
    total =
        std::max(root_, raised_to_multiple(std::min(searched_, wanted() + i128{1}), costs.step));
  verification found = conclude(problem_, certificate_, total);
  if (!best_ && searched_ > costs.dearest && judge_ == nullptr) found.status = status::infeasible;
  return found;
}

void multi_index_run::report() {
  if (!options.control.on_progress) return;
  std::unique_lock lock(guard_);
  const verification found = proved();
  lock.unlock();
  clock.report(
      {.bound = found.bound, .objective = found.objective, .rounds = rounds, .nodes = nodes});
}

multi_index_result multi_index_run::finish(stop_reason reason) {
  const verification found = proved();
  return {found.status,
          found.bound,
          found.objective,
          certificate_.assignment,
          certificate_,
          conclude(problem_, certificate_, root_).bound,
          settled() ? stop_reason::finished : reason,
          rounds,
          nodes,
          clock.elapsed()};
}

}  // namespace admit::detail
