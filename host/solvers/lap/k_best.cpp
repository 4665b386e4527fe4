/// The public call for the k best assignments. ranking_search.hpp has the method.
#include <algorithm>

#include "runtime/placement.hpp"
#include "solvers/lap/gate.hpp"
#include "solvers/lap/precision.hpp"
#include "solvers/lap/ranking_costs.hpp"
#include "solvers/lap/ranking_search.hpp"

namespace admit {
namespace {

using namespace detail;

/// A caller needs about these seconds to print or convert a result, and these for each of its
/// rows. With millions of results that outweighs finding them, so a time limit leaves room for it.
constexpr double seconds_per_result = 4e-6;
constexpr double seconds_per_result_row = 3e-7;

template <class Wide>
class ranker {
 public:
  using results = std::vector<lap_result<Wide>>;

  ranker(const executor& host, const ranking_costs<Wide>& costs, const lap_result<Wide>& best,
         i64 count, const run_clock& clock)
      : host_(host), costs_(costs), best_(best), count_(count), clock_(clock) {
    choose_columns();
  }

  /// `found` is whole at every moment, since a limit may end this at any.
  stop_reason run(results& found) {
    const auto rank_as_given = [&](bool is_exact) {
      return rank(ranking_search<Wide>(values(), costs_.rows, std::ssize(kept_)), is_exact, found);
    };
    std::optional<stop_reason> reason = rank_as_given(std::is_integral_v<Wide>);
    if constexpr (std::is_floating_point_v<Wide>) {
      if (reason) return *reason;
      digit_range range;
      range.add(values());
      if (range.bits(8 * costs_.rows) <= std::numeric_limits<double>::digits)
        return *rank_as_given(true);
      reason = with_exact_scale(range, costs_.rows, [&]<class Scale>(Scale scale) {
        const auto wide = scale.widened(values());
        return rank(
            ranking_search<typename Scale::number_type>(wide, costs_.rows, std::ssize(kept_)), true,
            found);
      });
    }
    return *reason;
  }

 private:
  /// A row can exchange any column outside its rows + k - 1 cheapest for k others that are no
  /// worse. So a wide problem keeps only those.
  void choose_columns() {
    kept_ = first_numbers(costs_.width);
    if (count_ > costs_.width || 2 * costs_.rows * (costs_.rows + count_) > costs_.width) return;
    std::vector<bool> needed(costs_.width);
    for (i64 i = 0; i < costs_.rows; ++i) {
      throw_if_stopped();
      const auto last = kept_.begin() + costs_.rows + count_ - 1;
      std::ranges::nth_element(kept_, last, {}, [&](i32 j) { return costs_.at(i, j); });
      std::for_each(kept_.begin(), last, [&](i32 j) { needed[j] = true; });
    }
    std::erase_if(kept_, [&](i32 j) { return !needed[j]; });
    std::ranges::sort(kept_);
    for (i64 i = 0; i < costs_.rows; ++i) {
      for (const i32 j : kept_) narrowed_.push_back(costs_.at(i, j));
    }
  }

  [[nodiscard]] std::span<const Wide> values() const {
    return narrowed_.empty() ? costs_.values : narrowed_;
  }

  /// Returns nothing as soon as rounding may have changed the order. A second run keeps the
  /// results of the first until it has as many.
  template <class Number>
  std::optional<stop_reason> rank(ranking_search<Number> search, bool is_exact, results& found) {
    search.start(host_, costs_.rules.limit);
    results again;
    results* out = found.empty() ? &found : &again;
    Wide greatest = 0;
    for (const Wide cost : values()) greatest = std::max(greatest, -cost);
    while (std::ssize(*out) < count_) {
      if (const auto reason = limit_reached(std::ssize(*out), search.bytes())) return reason;
      const auto part = search.next();
      if (!part) break;
      lap_result<Wide> result = result_of(part->column_of);
      if constexpr (std::is_floating_point_v<Number>) {
        for (int i = 0; i < costs_.rows; ++i) {
          const int j = part->column_of[i];
          greatest = std::max({greatest, std::abs(part->v[j]), std::abs(search.row(i)[j])});
        }
        if (!is_exact && dwarfs(greatest, std::abs(result.objective))) return std::nullopt;
      }
      out->push_back(std::move(result));
      if (out == &again && again.size() >= found.size()) std::exchange(out, &found)->swap(found);
    }
    return stop_reason::finished;
  }

  /// Without a limit on memory, half of what is free stays for the caller to use the results in.
  std::optional<stop_reason> limit_reached(i64 count, double search_bytes) {
    const auto done = static_cast<double>(count);
    const auto lines = static_cast<double>(costs_.rows + costs_.columns);
    const double bytes = search_bytes + done * (300 + 12.0 * costs_.rows + 8 * lines);
    if (!memory_ && bytes > 32e6) memory_ = available_host_memory() / 2;
    if (memory_ && bytes > static_cast<double>(*memory_)) return stop_reason::memory_limit;
    if (clock_.remaining() < done * (seconds_per_result + seconds_per_result_row * costs_.rows))
      return stop_reason::time_limit;
    return std::nullopt;
  }

  [[nodiscard]] lap_result<Wide> result_of(std::vector<i32> column_of) const {
    for (i32& j : column_of) j = kept_[j];
    const cost_rules<Wide>& rules = costs_.rules;
    lap_result<Wide> result = best_;
    result.assignment = costs_.assignment_of(column_of);
    if (result.assignment == best_.assignment) return result;
    result.objective = rules.oriented(costs_.value_of(column_of).nearest());
    if (rules.oriented(result.objective) > rules.oriented(best_.objective))
      result.status = status::feasible;
    require_consistent(result, rules, [&](int i, int j) {
      return costs_.is_transposed ? costs_.at(j, i) : costs_.at(i, j);
    });
    return result;
  }

  const executor& host_;
  const ranking_costs<Wide>& costs_;
  const lap_result<Wide>& best_;
  i64 count_;
  const run_clock& clock_;
  std::optional<std::size_t> memory_ = clock_.control().memory_limit;
  std::vector<i32> kept_;
  std::vector<Wide> narrowed_;  ///< The costs of the kept columns, unless all are kept.
};

}  // namespace

template <cost_type T>
std::vector<lap_result<wide_t<T>>> solve_k_best(const context& on, view<const T, 2> costs,
                                                std::int64_t count, const lap_options& options) {
  using wide = wide_t<T>;
  if (count < 1) throw input_error("the number of assignments must be at least 1");
  require_rankable(options.rules);
  const executor& where = executor_for(on, job_size::led_by_host(costs.space));
  const run_clock clock(options.control);
  buffer<T> copy;
  costs = in_host_memory(where, costs, copy);
  const lap_result<wide> best = solve(access::borrow(where.host()), costs, options);
  if (best.status == status::infeasible) return {};
  if (best.stopped != stop_reason::finished) return {best};

  std::vector<lap_result<wide>> results;
  stop_reason reason = stop_reason::memory_limit;
  const auto rank = [&] {
    const ranking_costs<wide> ranked(costs, options.rules, options.control.memory_limit);
    within_memory(
        [&] { reason = ranker<wide>(where.host(), ranked, best, count, clock).run(results); });
  };
  if (!run_until_stopped(clock, stop_when::asked, rank)) reason = clock.reason();
  if (results.empty()) results.push_back(best);
  // Rounding may have swapped two that are nearly equal.
  const auto value = [&](const auto& each) {
    return sign_of(options.rules.sense) * each.objective;
  };
  if (!std::ranges::is_sorted(results, {}, value)) std::ranges::stable_sort(results, {}, value);
  results.back().stopped = reason;
  return results;
}

#define ADMIT_INSTANTIATE(T)                                                                    \
  template std::vector<lap_result<wide_t<T>>> solve_k_best<T>(const context&, view<const T, 2>, \
                                                              std::int64_t, const lap_options&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit
