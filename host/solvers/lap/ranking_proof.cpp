/// Proves that a list holds the k best assignments. The assignments outside it fall into one part
/// for each node of the list's prefix tree: those that start as the node does, and go on as none of
/// its children. The solver proposes duals for each part, and the checker confirms their bound.
#include <algorithm>

#include "admit/lap_certificate.hpp"
#include "base/access.hpp"
#include "model/valuation.hpp"
#include "runtime/placement.hpp"
#include "solvers/lap/ranking_costs.hpp"

namespace admit {
namespace {

using namespace detail;

template <class Wide>
class ranking_prover {
 public:
  ranking_prover(const executor& host, const ranking_costs<Wide>& costs, const run_clock& clock)
      : on_(access::borrow(host)), costs_(costs), clock_(clock) {}

  /// The assignments must be feasible. Returns why they are not the best in order, or "".
  std::string find_fault(std::span<const lap_result<Wide>> results) {
    for (const lap_result<Wide>& result : results) {
      const std::vector<i32>& columns = listed_.emplace_back(costs_.columns_of(result.assignment));
      if (listed_.size() > 1 && is_below_last(costs_.value_of(columns)))
        return message("rank ", listed_.size(), " is better than rank ", listed_.size() - 1);
      last_ = costs_.value_of(columns).nearest();
    }
    std::ranges::sort(listed_);
    if (std::ranges::adjacent_find(listed_) != listed_.end()) return "an assignment is repeated";
    for (auto first = listed_.begin(); first != listed_.end(); ++first) {
      const i64 depth = first == listed_.begin() ? 0 : 1 + common_start(*first, first[-1]);
      for (i64 row = depth; row < costs_.rows; ++row) {
        if (holds_a_better({first, listed_.end()}, row))
          return "it leaves out an assignment that is better than its last";
      }
    }
    return {};
  }

  bool has_weak_bound = false;

 private:
  static i64 common_start(const std::vector<i32>& a, const std::vector<i32>& b) {
    return std::ranges::mismatch(a, b).in1 - a.begin();
  }

  [[nodiscard]] bool is_below_last(const exact_sum<Wide>& value) const {
    if constexpr (std::is_integral_v<Wide>) return value.nearest() < last_;
    return value.nearest() < last_ - 10 * real_tolerance * std::abs(last_);
  }

  /// The part that shares its first `row` columns with the first of `from`.
  bool holds_a_better(std::span<const std::vector<i32>> from, i64 row) {
    throw_if_stopped();
    const std::span<const i32> start = std::span(from[0]).first(row);
    std::vector<Wide> rest;
    std::vector<bool> taken(costs_.width);
    std::vector<bool> banned(costs_.width);
    for (const i32 j : start) taken[j] = true;
    for (std::size_t at = 0; at < from.size() && common_start(from[at], from[0]) >= row; ++at)
      banned[from[at][row]] = true;
    for (i64 i = row; i < costs_.rows; ++i) {
      for (i64 j = 0; j < costs_.width; ++j) {
        if (!taken[j]) rest.push_back(i == row && banned[j] ? forbidden<Wide> : costs_.at(i, j));
      }
    }
    const auto matrix = host_view<const Wide>(rest.data(), costs_.rows - row, costs_.width - row);
    const lap_rules rules{.forbidden_cost = forbidden<Wide>};
    const lap_result<Wide> found = solve(on_, matrix, {.rules = rules, .control = clock_.phase(1)});
    if (found.stopped != stop_reason::finished) throw work_stopped();
    const verification proof = verify(matrix, found, rules);
    if (!proof.valid) throw internal_error("a result was withheld because " + proof.reason);
    if (proof.status == status::infeasible) return false;
    exact_sum<Wide> bound = costs_.value_of(start);
    exact_sum<Wide> value = bound;
    bound.add(static_cast<Wide>(widened(proof.bound)));
    for (i64 i = 0; i < matrix.extents[0]; ++i) value.add(matrix(i, found.assignment[i]));
    has_weak_bound = has_weak_bound || is_below_last(bound);
    return is_below_last(value);
  }

  context on_;
  const ranking_costs<Wide>& costs_;
  const run_clock& clock_;
  std::vector<std::vector<i32>> listed_;
  Wide last_ = 0;
};

}  // namespace

template <cost_type T>
verification verify_ranking(const context& on, view<const T, 2> costs,
                            const std::vector<lap_result<wide_t<T>>>& results,
                            const lap_rules& rules, const run_control& control) {
  require_rankable(rules);
  verification proof{.reason = "it lists no assignment"};
  for (std::size_t rank = results.size(); rank > 0; --rank) {
    proof = verify(costs, results[rank - 1], rules);
    if (!proof.objective)
      return {.reason = message("rank ", rank, ": ", proof.valid ? "it is empty" : proof.reason)};
  }
  if (!proof.valid) return proof;
  const run_clock clock(control);
  const ranking_costs<wide_t<T>> ranked(costs, rules, control.memory_limit);
  ranking_prover prover(executor_for(on, {}).host(), ranked, clock);
  std::string fault;
  const bool finished =
      run_until_stopped(clock, stop_when::asked, [&] { fault = prover.find_fault(results); });
  if (!fault.empty()) return {.reason = fault};
  proof.status = finished && !prover.has_weak_bound ? status::optimal : status::feasible;
  return proof;
}

#define ADMIT_INSTANTIATE(T)                                                         \
  template verification verify_ranking<T>(const context&, view<const T, 2>,          \
                                          const std::vector<lap_result<wide_t<T>>>&, \
                                          const lap_rules&, const run_control&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit
