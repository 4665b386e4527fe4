#include "model/surrogates.hpp"

#include <algorithm>
#include <cmath>

#include "base/exact_sum.hpp"
#include "base/message.hpp"
#include "model/fixed_point.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

constexpr i64 greatest_range = i64{1} << 52;

i128 common_divisor(i128 a, i128 b) { return b == 0 ? a : common_divisor(b, a % b); }

}  // namespace

cube_components::cube_components(objective_kind objective,
                                 const std::vector<multi_index_problem>& components, sense goal)
    : kind(objective), all(components), sign(sign_of(goal)) {
  if (kind == objective_kind::lexicographic_bottleneck)
    throw input_error("axial and planar problems support the objectives sum, bottleneck and lex");
  if (all.empty() || (all.size() > 1 && kind != objective_kind::lexicographic))
    throw input_error(
        message("the objective ", to_string(kind), " cannot have ", all.size(), " components"));
  for (const multi_index_problem& each : all) {
    if (each.form() != all[0].form() || each.extents() != all[0].extents())
      throw input_error("the components must have one form and shape");
    multi_index_storage::of(each).require_bounded(goal);
    const auto mark = [&](const auto& costs) {
      allowed_.resize(costs.size(), 1);
      for (std::size_t cell = 0; cell < costs.size(); ++cell)
        allowed_[cell] &= is_infinite(costs[cell]) ? 0 : 1;
    };
    std::visit(mark, multi_index_storage::of(each).costs);
  }
}

bool cube_components::rules_out(std::span<const i64> cells, const number& level) const {
  const sense goal = sign > 0 ? sense::minimize : sense::maximize;
  const auto value = storage().value_of(cells);
  return value && sign * widened(level) > storage().ruled_out_above(goal, value->exact.nearest());
}

number cube_components::cost(i64 cell) const {
  return std::visit([&](const auto& costs) { return number(costs[cell]); }, storage().costs);
}

std::optional<std::vector<number>> cube_components::value_of(std::span<const i64> cells,
                                                             bool as_bound) const {
  if (!std::ranges::all_of(cells, [&](i64 cell) { return allowed(cell); })) return std::nullopt;
  std::vector<number> values;
  for (std::size_t component = 0; kind != objective_kind::bottleneck && component < all.size();
       ++component) {
    const valuation value = *storage(component).value_of(cells);
    values.push_back(as_bound ? value.as_bound(sign > 0 ? sense::minimize : sense::maximize)
                              : value.objective);
  }
  for (const i64 cell : cells.first(kind == objective_kind::bottleneck ? cells.size() : 0)) {
    if (values.empty() || worse(cost(cell), values[0])) values = {cost(cell)};
  }
  return values;
}

bool cube_components::better(std::span<const i64> cells, std::span<const i64> others) const {
  if (kind == objective_kind::bottleneck)
    return !cells.empty() && worse(value_of(others)->front(), value_of(cells)->front());
  const auto difference = [&]<class T>(const std::vector<T>& costs) {
    exact_sum<T> sum;
    for (const i64 cell : cells) sum.add(costs[cell]);
    for (const i64 cell : others) sum.add(-costs[cell]);
    return sign * static_cast<double>(sum.nearest());
  };
  for (std::size_t component = 0; component < all.size(); ++component) {
    if (const double found = std::visit(difference, storage(component).costs); found != 0)
      return found < 0;
  }
  return false;
}

multi_index_problem cube_components::from_level(const std::optional<number>& level) const {
  const long double least = level ? sign * widened(*level) : infinity<long double>;
  std::vector<i64> marks(allowed_.size());
  const auto mark = [&](const auto& costs) {
    for (std::size_t cell = 0; cell < marks.size(); ++cell)
      marks[cell] = !allowed(cell) ? infinity<i64>
                                   : (sign * static_cast<long double>(costs[cell]) < least ? 0 : 1);
  };
  std::visit(mark, storage().costs);
  throw_if_stopped();
  return multi_index_storage::make(all[0].form(), all[0].extents(), std::move(marks));
}

/// While the digits are added, a cell that does not count has an infinite weight.
lexicographic_weights::lexicographic_weights(const cube_components& parts,
                                             const std::optional<number>& level)
    : parts_(parts), chosen_(parts.storage().layout.chosen), level_(level) {
  std::vector<i64> weights(parts.storage().layout.cells());
  for (i64 cell = 0; cell < std::ssize(weights); ++cell) {
    if (!parts.allowed(cell) || (level && !parts.worse(*level, parts.cost(cell))))
      weights[cell] = infinity<i64>;
  }
  for (std::size_t component = 0; component < parts.all.size(); ++component) {
    std::visit([&](const auto& costs) { add(costs, weights); }, parts.storage(component).costs);
  }
  problem_ =
      multi_index_storage::make(parts.all[0].form(), parts.all[0].extents(), std::move(weights));
}

template <class T>
void lexicographic_weights::add(const std::vector<T>& costs, std::vector<i64>& weights) {
  long double magnitude = level_ ? 0 : parts_.storage(scales_.size()).magnitude;
  for (i64 cell = 0; level_ && cell < std::ssize(costs); ++cell) {
    if (weights[cell] != infinity<i64>)
      magnitude = std::max<long double>(magnitude, std::abs(costs[cell]));
  }
  scale& digit = scales_.emplace_back();
  if (!std::is_integral_v<T> && magnitude > 0) digit.place = std::ilogb(magnitude) - 96;
  const auto scaled = [&](i64 cell, int sign) {
    return scaled_cost(costs[cell], sign * parts_.sign, -digit.place);
  };
  std::optional<i128> first;
  i128 greatest = 0;
  i128 divisor = 0;
  bool whole = true;
  for (i64 cell = 0; cell < std::ssize(costs); ++cell) {
    if (weights[cell] == infinity<i64>) continue;
    const i128 cost = scaled(cell, 1);
    if (!first) first = digit.least = greatest = cost;
    digit.least = std::min(digit.least, cost);
    greatest = std::max(greatest, cost);
    if (divisor != 1) divisor = common_divisor(larger(cost - *first, *first - cost), divisor);
    whole = whole && cost == -scaled(cell, -1);
  }
  if (!exact_) return;
  const i64 room = greatest_range / range_;
  digit.unit = whole && divisor > 0 ? divisor : 1;
  exact_ = whole && (greatest - digit.least) / digit.unit * chosen_ < room;
  if (!exact_) digit.unit = (greatest - digit.least) * chosen_ / room + 1;
  last_radix_ = digit.radix = static_cast<i64>((greatest - digit.least) / digit.unit * chosen_ + 1);
  range_ *= digit.radix;
  for (i64 cell = 0; cell < std::ssize(costs); ++cell) {
    if (weights[cell] != infinity<i64>)
      weights[cell] = weights[cell] * digit.radix +
                      static_cast<i64>((scaled(cell, 1) - digit.least) / digit.unit);
  }
}

i64 lexicographic_weights::cutoff(i64 weight) const {
  return exact_ ? weight - 1 : weight + std::min(chosen_, last_radix_ - 1 - weight % last_radix_);
}

std::vector<number> lexicographic_weights::bound(i64 weight) const {
  weight = std::clamp<i64>(weight, 0, range_ - 1);
  std::vector<number> values(scales_.size());
  for (std::size_t at = scales_.size(); at-- > 0; weight /= scales_[at].radix) {
    const scale& digit = scales_[at];
    values[at] = bound_from(digit.least * chosen_ + weight % digit.radix * digit.unit, -digit.place,
                            parts_.all[at].is_integer(),
                            parts_.sign > 0 ? sense::minimize : sense::maximize);
  }
  return values;
}

verdict conclude(const cube_components& parts, const lexicographic_weights* weights,
                 const algebraic_cube_certificate& certificate, const verification& sums) {
  std::vector<i64> cells;
  parts.storage().find_cells(certificate.sums.assignment, cells);
  if (weights != nullptr && certificate.level &&
      !(sums.objective && parts.rules_out(cells, *certificate.level)))
    return {.reason = "its assignment does not rule out its level"};
  if (sums.status == status::infeasible) return {.valid = true, .status = status::infeasible};

  verdict proved{.valid = true, .status = status::bounded};
  if (weights != nullptr) proved.bound = weights->bound(sums.bound.as_integer());
  if (weights == nullptr && certificate.level) {
    if (!(sums.bound >= number(1))) return {.reason = "its duals do not prove its level"};
    proved.bound = {*certificate.level};
  }
  if (!sums.objective) return proved;

  proved.objective = *parts.value_of(cells);
  const bool best = weights != nullptr
                        ? sums.bound > number(weights->cutoff(sums.objective->as_integer()))
                        : proved.bound == proved.objective;
  proved.status = best ? status::optimal : status::feasible;
  // Rounding can make an earlier component tie, and so let a later one pass the objective's.
  const std::vector<number> ceiling = *parts.value_of(cells, true);
  if (best || is_better(ceiling, proved.bound, certificate.sense)) proved.bound = ceiling;
  return proved;
}

}  // namespace admit::detail
