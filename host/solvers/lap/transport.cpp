#include "solvers/lap/transport.hpp"

#include <algorithm>

#include "admit/lap_certificate.hpp"
#include "base/exact_sum.hpp"
#include "model/line_rules.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/lap/column_search.hpp"
#include "solvers/lap/host_costs.hpp"
#include "solvers/lap/rules.hpp"

namespace admit::detail {
namespace {

/// A column's rows, and for each other column the least that moving one of them there costs. Minima
/// over blocks of rows keep a change cheap.
template <class Wide>
class column_load {
 public:
  column_load(const Wide* costs, int width, int column)
      : costs_(costs), width_(width), column_(column) {}

  /// A slot past the last adds the row.
  void place(std::size_t slot, i32 row) {
    const i32 old = slot < rows.size() ? std::exchange(rows[slot], row) : -1;
    if (old < 0) rows.push_back(row);
    blocks_.resize(ceil_div(std::ssize(rows), block) * width_, infinity<Wide>);
    least.resize(width_, infinity<Wide>);
    for (int k = 0; k < width_; ++k) {
      Wide& minimum = blocks_[slot / block * width_ + k];
      const Wide before = minimum;
      if (const Wide now = move_cost(row, k); now <= before) {
        least[k] = std::min(least[k], minimum = now);
      } else if (old >= 0 && move_cost(old, k) == before) {
        minimum = block_minimum(slot / block, k);
        if (least[k] == before && minimum > before) renew_least(k);
      }
    }
  }

  void remove(std::size_t slot) {
    place(slot, rows.back());
    rows.pop_back();
    for (int k = 0; k < width_; ++k) {
      blocks_[rows.size() / block * width_ + k] = block_minimum(rows.size() / block, k);
      renew_least(k);
    }
  }

  [[nodiscard]] std::size_t cheapest_slot(int k) const {
    std::size_t slot = 0;
    while (blocks_[slot / block * width_ + k] != least[k]) slot += block;
    while (move_cost(rows[slot], k) != least[k]) ++slot;
    return slot;
  }

  std::vector<i32> rows;
  std::vector<Wide> least;

 private:
  static constexpr std::size_t block = 32;

  [[nodiscard]] Wide move_cost(i64 row, int k) const {
    return costs_[row * width_ + k] - costs_[row * width_ + column_];
  }
  [[nodiscard]] Wide block_minimum(std::size_t which, int k) const {
    Wide minimum = infinity<Wide>;
    for (std::size_t slot = which * block; slot < std::min((which + 1) * block, rows.size());
         ++slot)
      minimum = std::min(minimum, move_cost(rows[slot], k));
    return minimum;
  }
  void renew_least(int k) {
    least[k] = infinity<Wide>;
    for (std::size_t at = k; at < blocks_.size(); at += width_)
      least[k] = std::min(least[k], blocks_[at]);
  }

  const Wide* costs_;
  int width_;
  int column_;
  std::vector<Wide> blocks_;
};

/// One more column takes the rows that stay unmatched. A column's dual starts at its price, falls
/// below that only when it is full, and rises above it only when it is at its minimum.
template <class Wide>
class transport_solver {
 public:
  transport_solver(std::vector<Wide> costs, line_rules<Wide> lines)
      : costs_(std::move(costs)),
        lines_(std::move(lines)),
        rows_(static_cast<int>(lines_.row_prices.size())),
        width_(static_cast<int>(lines_.capacities.size()) + 1),
        search_(width_) {
    lines_.capacities.push_back(lines_.priced ? rows_ + 1
                                              : std::max<i64>(rows_ - lines_.places, 0));
    lines_.minimums.push_back(0);
    lines_.column_prices.push_back(0);
    v_ = lines_.column_prices;
    for (int i = 0; i < rows_; ++i) cost(i, width_ - 1) = lines_.row_prices[i];
    for (int j = 0; j < width_; ++j) {
      loads_.emplace_back(costs_.data(), width_, j);
      if (lines_.capacities[j] > 0) usable_.push_back(j);
    }
  }

  lap_result<Wide> solve(const run_clock& clock, int sign) {
    lap_result<Wide> result = blank_result<Wide>(status::unknown, rows_, width_ - 1);
    if (!run_until_stopped(clock, stop_when::asked, [&] { result = place_all(sign); }))
      result.stopped = clock.reason();
    return result;
  }

 private:
  lap_result<Wide> place_all(int sign) {
    for (int i = 0; i < rows_; ++i) {
      if (!add_row(i)) return infeasible({i});
    }
    for (int j = 0; j < width_; ++j) {
      while (load(j) < lines_.minimums[j]) {
        if (!fill(j)) return infeasible({});
      }
    }
    return answer(sign);
  }

  Wide& cost(i64 i, int j) { return costs_[i * width_ + j]; }
  [[nodiscard]] i64 load(int j) const { return std::ssize(loads_[j].rows); }

  template <class IsEnd>
  int find_path(IsEnd is_end) {
    search_.open = usable_;
    const auto arcs = [&](int j) {
      return std::pair<const Wide*, Wide>(load(j) > 0 ? loads_[j].least.data() : nullptr, 0);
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
      search_.distance[j] = is_forbidden(cost(i, j)) ? forbidden<Wide> : cost(i, j) - v_[j];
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
      search_.distance[j] =
          load(j) > lines_.minimums[j] ? lines_.column_prices[j] - v_[j] : forbidden<Wide>;
    if (find_path([&](int j) { return j == column; }) < 0) return false;
    const auto [first, slot] = shift_rows(column);
    loads_[first].remove(slot);
    for (const int j : usable_) v_[j] += search_.distance[column];
    for (const int j : usable_)
      v_[j] = load(j) > lines_.minimums[j] ? std::min(v_[j], lines_.column_prices[j]) : v_[j];
    return true;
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

  lap_result<Wide> answer(int sign) {
    lap_result<Wide> result = blank_result<Wide>(status::optimal, rows_, width_ - 1);
    const Wide shift = lines_.priced ? 0 : v_.back();
    exact_sum<Wide> objective;
    for (int j = 0; j < width_; ++j) {
      const bool real = j < width_ - 1;
      if (real) result.column_duals[j] = sign * (v_[j] - shift) + 0;
      add_multiple(objective, lines_.column_prices[j], lines_.capacities[j] - load(j));
      for (const int i : loads_[j].rows) {
        result.assignment[i] = real ? j : -1;
        result.row_duals[i] = sign * (cost(i, j) - (v_[j] - shift)) + 0;
        objective.add(cost(i, j));
      }
    }
    result.objective = sign * objective.nearest() + 0;
    return result;
  }

  std::vector<Wide> costs_;
  line_rules<Wide> lines_;
  int rows_;
  int width_;
  column_search<Wide> search_;
  std::vector<Wide> v_;
  std::vector<column_load<Wide>> loads_;
  std::vector<i32> usable_;
};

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
  line_rules<wide> limits(options.rules, rows, columns);
  transport_solver<wide> solver(
      minimised_copy(costs, rules, rows * (columns + 1), {columns + 1, 1}), std::move(limits));
  lap_result<wide> result = solver.solve(clock, sign_of(options.rules.sense));
  if (result.status == status::unknown) return result;
  const verification proof = verify(costs, result, options.rules);
  if (!proof.valid) throw internal_error("a result was withheld because " + proof.reason);
  result.status = proof.status;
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
