#include "solvers/partition/root.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solvers/ascent/cooling.hpp"

namespace admit::detail {
namespace {

/// The first and the last temperature, as shares of the typical spread of the costs. A thorough
/// ascent ends 8 times colder.
constexpr double first_heat = 0.5;
constexpr double last_heat = 0.008;
constexpr int root_sweeps = 24;  ///< At each temperature.
constexpr int thorough_sweeps = 72;
constexpr int centrings = 3;
/// Duals that are multiples of this part of the costs' step let a region's ties be pruned.
constexpr i64 parts_of_step = 16;

}  // namespace

/// A class's price is taken off the costs of its cells, and added to the constant for each of its
/// places.
partition_root::partition_root(const partition_storage& problem, sense goal,
                               long double magnitude) {
  const long double range = std::max(magnitude < problem.magnitude ? 4 * magnitude : magnitude,
                                     problem.magnitude > 0 ? 0x1p-1074L : 1) *
                            (problem.terms + 1);
  scale.exponent = 54 - std::ilogb(range);
  if (problem.is_integer()) scale.exponent = std::max(scale.exponent, 0);
  const long double whole_range =
      std::ldexp(problem.is_integer() ? std::floor(range) : range, scale.exponent);
  scale.max_cost = static_cast<i64>(whole_range);
  i64 divisor = 0;
  const auto scaled = [&](auto cost) {
    const auto value = static_cast<i64>(
        std::min<i128>(scaled_cost(cost, sign_of(goal), scale.exponent), scale.max_cost));
    if (problem.is_integer() && divisor != i64{1} << scale.exponent)
      divisor = std::gcd(divisor, value);
    return value;
  };
  list.reserve(problem.size(), std::ssize(problem.classes), std::ssize(problem.rules));
  for (int part = 0; part + 1 < std::ssize(problem.partition_starts); ++part) {
    for (int one = problem.partition_starts[part]; one < problem.partition_starts[part + 1];
         ++one) {
      const class_rule& rule = problem.rules[one];
      prices_.push_back(widened(rule.price) == 0
                            ? 0
                            : (problem.is_integer() ? scaled(rule.price.as_integer())
                                                    : scaled(rule.price.as_double())));
      list.constant += i128{prices_.back()} * rule.most;
      list.add_class({rule.least, rule.most}, 0, part);
    }
  }
  const auto add_cells = [&](const auto& costs) {
    for (i64 cell = 0; cell < problem.size(); ++cell) {
      if (is_infinite(costs[cell])) continue;
      i64 cost = scaled(costs[cell]);
      for (const i32 one : problem.classes_of(cell)) {
        cost -= prices_[one];
        list.cell_classes.push_back(one);
      }
      list.add_cell(static_cast<u32>(cell), cost);
    }
  };
  std::visit(add_cells, problem.costs);
  list.finish();
  if (problem.is_integer()) step = scale.step = divisor > 0 ? divisor : i64{1} << scale.exponent;
  grid = step / std::gcd(step, parts_of_step);
  measure_costs();
}

void partition_root::measure_costs() {
  spread = typical = step;
  if (list.cells() == 0) return;
  const auto [least, greatest] = std::ranges::minmax(list.reduced);
  spread = std::max(std::max<i64>(greatest, 0) - std::min<i64>(least, 0), step);
  std::vector<i64> sample;
  for (int cell = 0; cell < list.cells(); cell += 1 + list.cells() / 128)
    sample.push_back(list.reduced[cell]);
  const auto middle = sample.begin() + std::ssize(sample) / 2;
  std::ranges::nth_element(sample, middle);
  for (const i64 median = *middle; i64& cost : sample) cost = std::abs(cost - median);
  std::ranges::nth_element(sample, middle);
  typical = *middle > 0 ? *middle : (scale.step > 0 ? step : spread);
}

i64 partition_root::ascend(const executor& on, const run_clock& clock,
                           std::optional<i64> most_sweeps, bool is_thorough) {
  dual_ascent ascent(on);
  const double usual = first_heat * static_cast<double>(typical);
  const double coldest =
      std::max(last_heat * static_cast<double>(typical) / (is_thorough ? 8 : 1), 1.0);
  const auto stages = static_cast<i64>(std::max(1 + std::log2(usual / coldest), 1.0));
  const i64 per_stage = std::clamp<i64>(most_sweeps.value_or(infinity<i64>) / stages, 1,
                                        is_thorough ? thorough_sweeps : root_sweeps);
  i64 sweeps = 0;
  ascent.level(list);
  run_until_stopped(clock, stop_when::asked, [&] {
    // Costs far beyond the typical ones need only a few warm stages.
    cooling_schedule cooling(std::max(usual, static_cast<double>(spread) / 64), {0.5});
    for (; cooling.temperature() >= coldest && sweeps != most_sweeps;
         cooling.cool(0, cooling.temperature() > 8 * usual ? std::log(8) : 0)) {
      throw_if_stopped();
      const auto count =
          static_cast<int>(std::min<i64>(per_stage, most_sweeps.value_or(infinity<i64>) - sweeps));
      ascent.soft_stage(list, cooling.temperature(), count);
      sweeps += count;
    }
  });
  list.temperature = std::max(list.temperature, coldest);
  for (int pass = 1; pass < centrings && !clock.must_stop(); ++pass) ascent.centre(list);
  ascent.centre(list, grid);
  return sweeps;
}

std::vector<i64> partition_root::class_duals() const {
  std::vector<i64> duals(prices_.size());
  std::ranges::transform(prices_, list.duals, duals.begin(), std::plus());
  return duals;
}

}  // namespace admit::detail
