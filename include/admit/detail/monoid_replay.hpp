/// Not for direct use. The checker for a d-monoid of the user's own.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "admit/detail/basics.hpp"
#include "admit/monoid.hpp"

namespace admit::detail {

/// Replays a result's steps with no code of the solver.
template <class M>
class step_replay {
 public:
  using value = typename M::value_type;

  step_replay(const M& monoid, int rows, int columns, std::vector<std::optional<value>> costs)
      : monoid_(monoid), rows_(rows), columns_(columns), costs_(std::move(costs)) {}

  bool proves(const monoid_result<value>& result) {
    if (result.status == status::infeasible)
      return !result.steps.empty() && !result.steps.back().amount && apply(result.steps.back());
    std::optional<value> total;
    if (result.status != status::optimal || !evaluate(result.assignment, total)) return false;
    if (!total || !result.objective) return !total && !result.objective;
    const auto holds = [&](const monoid_step<value>& step) { return step.amount && apply(step); };
    if (!std::ranges::all_of(result.steps, holds) || !index_) return false;
    return equivalent(monoid_, *total, *index_) && equivalent(monoid_, *total, *result.objective) &&
           std::ranges::none_of(costs_, [&](const auto& cost) { return cost && lowers(*cost); });
  }

 private:
  void add(std::optional<value>& total, const value& cost) const {
    total = total ? monoid_.combine(*total, cost) : cost;
  }
  bool lowers(const value& cost) const {
    return index_ && monoid_.less(monoid_.combine(cost, *index_), *index_);
  }

  bool evaluate(const std::vector<i32>& assignment, std::optional<value>& total) const {
    std::vector<bool> used(columns_);
    for (i64 i = 0; i < rows_ && std::ssize(assignment) == rows_; ++i) {
      const int j = assignment[i];
      if (j == -1) continue;
      if (j < 0 || j >= columns_ || used[j] || !costs_[i * columns_ + j]) return false;
      used[j] = true;
      add(total, *costs_[i * columns_ + j]);
    }
    return std::ranges::count(used, true) == std::min(rows_, columns_);
  }

  static std::vector<bool> flags_of(const std::vector<i64>& members, int size) {
    std::vector<bool> flags(size);
    for (const i64 member : members) {
      if (member >= 0 && member < size) flags[member] = true;
    }
    return flags;
  }

  bool apply(const monoid_step<value>& step) {
    const std::vector<bool> in_rows = flags_of(step.rows, rows_);
    const std::vector<bool> in_columns = flags_of(step.columns, columns_);
    const i64 times = std::ranges::count(in_rows, true) + std::ranges::count(in_columns, true) -
                      std::max(rows_, columns_);
    for (std::size_t at = 0; at < costs_.size(); ++at) {
      std::optional<value>& cost = costs_[at];
      const bool inside = in_rows[at / columns_];
      if (!cost || inside != in_columns[at % columns_]) continue;
      if (!step.amount && !inside) continue;
      if (inside && (!step.amount || monoid_.less(*cost, *step.amount))) return false;
      cost = inside ? monoid_.residual(*step.amount, *cost) : monoid_.combine(*cost, *step.amount);
    }
    if (!step.amount) return times > 0;
    for (i64 turn = 0; turn < times; ++turn) add(index_, *step.amount);
    // An assignment pays c once more for each covered line of the longer side that it leaves free.
    const bool may_pay =
        rows_ != columns_ && std::ranges::count(rows_ > columns_ ? in_rows : in_columns, false) > 0;
    return times > 0 && !(may_pay && lowers(*step.amount));
  }

  const M& monoid_;
  int rows_;
  int columns_;
  std::vector<std::optional<value>> costs_;
  std::optional<value> index_;
};

}  // namespace admit::detail
