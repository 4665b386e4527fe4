#include "solvers/lap/transport.hpp"

#include <algorithm>

#include "admit/lap_certificate.hpp"
#include "base/exact_sum.hpp"
#include "model/line_rules.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/lap/column_load.hpp"
#include "solvers/lap/column_search.hpp"
#include "solvers/lap/host_costs.hpp"
#include "solvers/lap/rules.hpp"

namespace admit::detail {
namespace {

/// The rules with one more column, which takes the rows that stay unmatched.
template <class Wide>
line_rules<Wide> with_exit_column(line_rules<Wide> lines) {
  const i64 rows = std::ssize(lines.row_prices);
  lines.capacities.push_back(lines.priced ? rows + 1 : std::max<i64>(rows - lines.places, 0));
  lines.minimums.push_back(0);
  lines.column_prices.push_back(0);
  return lines;
}

/// A column's dual starts at its price, falls below that only when it is full, and rises above it
/// only when it is at its minimum. The method computes in `Number`, and answers in `Wide`.
template <class Wide, class Number>
class transport_solver {
 public:
  /// The costs and the rules have the exit column.
  transport_solver(std::span<const Number> costs, const line_rules<Wide>& lines,
                   std::vector<Number> prices)
      : costs_(costs),
        lines_(lines),
        prices_(std::move(prices)),
        rows_(static_cast<int>(lines.row_prices.size())),
        width_(static_cast<int>(lines.capacities.size())),
        search_(width_),
        v_(prices_) {
    for (int j = 0; j < width_; ++j) {
      loads_.emplace_back(costs_.data(), width_, j);
      if (lines_.capacities[j] > 0) usable_.push_back(j);
    }
  }

  /// `rounded` turns a `Number` into a `Wide`.
  template <class Round>
  lap_result<Wide> solve(int sign, Round rounded) {
    for (int i = 0; i < rows_; ++i) {
      if (!add_row(i)) return infeasible({i});
    }
    for (int j = 0; j < width_; ++j) {
      while (load(j) < lines_.minimums[j]) {
        if (!fill(j)) return infeasible({});
      }
    }
    const Number shift = lines_.priced ? 0 : v_.back();
    for (Number& dual : v_) dual -= shift;
    if constexpr (!std::is_same_v<Number, Wide>) {
      shrink_duals(1);
      shrink_duals(-1);
    }
    return answer(sign, rounded);
  }

 private:
  [[nodiscard]] const Number& cost(i64 i, int j) const { return costs_[i * width_ + j]; }
  [[nodiscard]] i64 load(int j) const { return std::ssize(loads_[j].rows); }

  template <class IsEnd>
  int find_path(IsEnd is_end) {
    search_.open = usable_;
    const auto arcs = [&](int j) {
      return std::pair<const Number*, Number>(load(j) > 0 ? loads_[j].least.data() : nullptr, 0);
    };
    return search_.run(v_, arcs, is_end);
  }

  /// Moves a row along each arc. Returns the first column, and its slot that is now to be filled.
  std::pair<int, std::size_t> shift_rows(int end) {
    search_.lower_duals(v_);
    std::size_t slot = loads_[end].rows.size();
    for (int from = 0; (from = search_.previous[end]) >= 0; end = from) {
      const std::size_t leaving = loads_[from].cheapest_slot(end);
      loads_[end].place(std::exchange(slot, leaving), loads_[from].rows[leaving]);
    }
    return {end, slot};
  }

  bool add_row(int i) {
    if (i % 64 == 0 || width_ > 128) throw_if_stopped();
    for (const int j : usable_)
      search_.distance[j] = is_forbidden(cost(i, j)) ? forbidden<Number> : cost(i, j) - v_[j];
    const int end = find_path([&](int j) { return load(j) < lines_.capacities[j]; });
    if (end < 0) return false;
    const auto [first, slot] = shift_rows(end);
    loads_[first].place(slot, i);
    return true;
  }

  /// Brings a row from any column that can spare one.
  bool fill(int column) {
    throw_if_stopped();
    for (const int j : usable_)
      search_.distance[j] = load(j) > lines_.minimums[j] ? prices_[j] - v_[j] : forbidden<Number>;
    if (find_path([&](int j) { return j == column; }) < 0) return false;
    const auto [first, slot] = shift_rows(column);
    loads_[first].remove(slot);
    for (const int j : usable_) v_[j] += search_.distance[column];
    for (const int j : usable_)
      v_[j] = load(j) > lines_.minimums[j] ? std::min(v_[j], prices_[j]) : v_[j];
    return true;
  }

  /// How far a column's own rules let its dual move towards 0, if the dual has this sign.
  [[nodiscard]] Number room_to_shrink(int j, int sign) const {
    if (j == width_ - 1) return 0;
    const bool fills_all = !lines_.priced && lines_.places < rows_;
    const bool held_by_price =
        sign > 0 ? load(j) < lines_.capacities[j] : !fills_all && load(j) > lines_.minimums[j];
    const Number limit = held_by_price ? prices_[j] : 0;
    return std::max<Number>(
        sign > 0 ? v_[j] - std::max<Number>(limit, 0) : std::min<Number>(limit, 0) - v_[j], 0);
  }

  /// Moves the duals of this sign as near to 0 as optimal ones can be, so that they keep their
  /// digits when they are rounded. Each moves by the length of a shortest path, along the arcs if
  /// it rises and against them if it falls.
  void shrink_duals(int sign) {
    std::vector<Number> potentials = v_;
    for (Number& dual : potentials) dual = sign > 0 ? -dual : dual;
    for (const int j : usable_) search_.distance[j] = room_to_shrink(j, sign);
    std::vector<Number> arcs(width_);
    const auto arcs_of = [&](int j) {
      throw_if_stopped();
      for (const int k : usable_) {
        const auto [from, to] = sign > 0 ? std::pair(k, j) : std::pair(j, k);
        arcs[k] = load(from) > 0 ? loads_[from].least[to] : forbidden<Number>;
      }
      return std::pair<const Number*, Number>(arcs.data(), 0);
    };
    search_.open = usable_;
    search_.run(potentials, arcs_of, [](int) { return false; });
    for (const int j : usable_) v_[j] += sign > 0 ? -search_.distance[j] : search_.distance[j];
  }

  /// The rows that the last search reached are crowded.
  [[nodiscard]] lap_result<Wide> infeasible(std::vector<i32> crowded) const {
    for (const int j : search_.finished)
      crowded.insert(crowded.end(), loads_[j].rows.begin(), loads_[j].rows.end());
    std::ranges::sort(crowded);
    lap_result<Wide> result = blank_result<Wide>(status::infeasible, rows_, width_ - 1);
    result.crowded_rows = std::move(crowded);
    return result;
  }

  template <class Round>
  [[nodiscard]] lap_result<Wide> answer(int sign, Round rounded) const {
    lap_result<Wide> result = blank_result<Wide>(status::optimal, rows_, width_ - 1);
    exact_sum<Wide> objective;
    for (int j = 0; j < width_; ++j) {
      const bool real = j < width_ - 1;
      if (real && lines_.capacities[j] > 0) result.column_duals[j] = sign * rounded(v_[j]) + 0;
      add_multiple(objective, lines_.column_prices[j], lines_.capacities[j] - load(j));
      for (const int i : loads_[j].rows) {
        result.assignment[i] = real ? j : -1;
        result.row_duals[i] = sign * rounded(cost(i, j) - v_[j]) + 0;
        objective.add(rounded(cost(i, j)));
      }
    }
    result.objective = sign * objective.nearest() + 0;
    return result;
  }

  std::span<const Number> costs_;
  const line_rules<Wide>& lines_;
  std::vector<Number> prices_;
  int rows_;
  int width_;
  column_search<Number> search_;
  std::vector<Number> v_;
  std::vector<column_load<Number>> loads_;
  std::vector<i32> usable_;
};

lap_result<double> transport_exactly(std::span<const double> costs, const line_rules<double>& lines,
                                     int sign) {
  digit_range range;
  range.add(costs);
  range.add(lines.column_prices);
  return with_exact_scale(range, std::ssize(lines.capacities), [&]<class Scale>(Scale scale) {
    const auto wide = scale.widened(costs, 3);
    return transport_solver<double, typename Scale::number_type>(wide, lines,
                                                                 scale.widened(lines.column_prices))
        .solve(sign, scale);
  });
}

/// Real costs are solved in doubles first, and again exactly unless those duals prove the answer.
template <class Wide, class Costs>
lap_result<Wide> checked_transport(const Costs& costs, const cost_rules<Wide>& reading,
                                   const line_rules<Wide>& lines, const lap_rules& rules) {
  const i64 rows = std::ssize(lines.row_prices);
  const i64 width = std::ssize(lines.capacities);
  std::vector<Wide> copy = minimised_copy(costs, reading, rows * width, {width, 1});
  for (i64 i = 0; i < rows; ++i) copy[(i + 1) * width - 1] = lines.row_prices[i];
  lap_result<Wide> result = transport_solver<Wide, Wide>(copy, lines, lines.column_prices)
                                .solve(sign_of(rules.sense), std::identity());
  const stop_scope grace({stop_scope::current().clock, stop_when::overdue});
  verification proof = verify(costs, result, rules);
  if constexpr (std::is_floating_point_v<Wide>) {
    if (!proof.valid || proof.status != result.status) {
      result = transport_exactly(copy, lines, sign_of(rules.sense));
      proof = verify(costs, result, rules);
      result.solved_exactly = proof.status != result.status;
    }
  }
  if (!proof.valid) throw internal_error("a result was withheld because " + proof.reason);
  if (!result.solved_exactly) result.status = proof.status;
  return result;
}

}  // namespace

template <cost_type T, class Costs>
lap_result<wide_t<T>> solve_with_line_rules(const Costs& costs, i64 rows, i64 columns,
                                            const lap_options& options) {
  using wide = wide_t<T>;
  if (options.engine != engine::automatic || options.on_step)
    throw input_error("rules for single lines need the engine auto");
  const run_clock clock(options.control, options.rules.sense);
  cost_rules<wide> rules =
      rules_for<T>({{options.rules.sense, options.rules.forbidden_cost}}, rows, columns, true);
  rules.limit = cost_limit<wide>(rows + 2, true);
  const auto lines =
      1.04 * static_cast<double>(rows) + 2.0 * static_cast<double>(std::min(rows, columns));
  require_host_memory(8 * lines * static_cast<double>(columns + 1) + 40.0 * rows + 140.0 * columns,
                      options.control.memory_limit, "a problem with rules for single lines");
  const line_rules<wide> limits = with_exit_column(line_rules<wide>(options.rules, rows, columns));
  lap_result<wide> result = blank_result<wide>(status::unknown, rows, columns);
  if (!run_until_stopped(clock, stop_when::asked,
                         [&] { result = checked_transport(costs, rules, limits, options.rules); }))
    result.stopped = clock.reason();
  return result;
}

#define ADMIT_INSTANTIATE(T)                                                                 \
  template lap_result<wide_t<T>> solve_with_line_rules<T>(const view<const T, 2>&, i64, i64, \
                                                          const lap_options&);               \
  template lap_result<wide_t<T>> solve_with_line_rules<T>(const sparse_view<T>&, i64, i64,   \
                                                          const lap_options&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
