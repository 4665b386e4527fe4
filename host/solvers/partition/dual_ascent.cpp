#include "solvers/partition/dual_ascent.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/buffer.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

constexpr float sweep_overshoot = 0.7F;

/// A cell whose reduced cost is above this many temperatures sits out a stage.
constexpr float reach = 14;

}  // namespace

void dual_ascent::sweep(const cell_list& list, const class_lists& lists, int sweeps) const {
  for (int turn = 0; turn < sweeps; ++turn) {
    for (auto first = list.partitions.begin(); first != list.partitions.end();) {
      const auto last = std::upper_bound(first, list.partitions.end(), *first);
      kernels_.scale(on_, lists, static_cast<int>(first - list.partitions.begin()),
                     static_cast<int>(last - list.partitions.begin()),
                     turn + 1 < sweeps ? sweep_overshoot : 0);
      first = last;
    }
    if (list.cells() > 1 << 14) throw_if_stopped();
  }
}

double dual_ascent::soft_stage(cell_list& list, double temperature, int sweeps) {
  const auto slope = static_cast<float>(-1 / temperature);
  list.temperature = temperature;
  for (int cell = 0; cell < list.cells(); ++cell) {
    const float power = static_cast<float>(list.reduced[cell]) * slope;
    list.weights[cell] = power < -reach ? 0 : std::exp2(std::min(power, reach));
  }
  starts_.resize(list.classes() + 1);
  members_.resize(list.class_members.size() + 1);
  targets_.resize(list.classes());
  factors_.assign(list.classes(), 1);
  i32 count = 0;
  for (int one = 0; one < list.classes(); ++one) {
    for (const i32 cell : list.members_of(one)) {
      members_[count] = cell;
      count += list.weights[cell] > 0 ? 1 : 0;
    }
    starts_[one + 1] = count;
    const float power = static_cast<float>(list.duals[one]) * slope;
    targets_[one] = {static_cast<float>(list.counts[one].least),
                     static_cast<float>(list.counts[one].most),
                     power > reach ? 0x1p14F : std::exp2(std::max(power, -reach))};
  }
  if (on_.traits().shares_host_memory) {
    sweep(list,
          {starts_.data(), members_.data(), targets_.data(), factors_.data(), list.weights.data()},
          sweeps);
  } else {
    const buffer<i32> starts(on_, starts_);
    const buffer<i32> members(on_, std::span(members_).first(count));
    const buffer<class_target> targets(on_, targets_);
    const buffer<float> factors(on_, factors_);
    const buffer<float> weights(on_, list.weights);
    sweep(list, {starts.data(), members.data(), targets.data(), factors.data(), weights.data()},
          sweeps);
    factors.download(factors_.data());
    weights.download(list.weights.data());
  }
  for (int one = 0; one < list.classes(); ++one) {
    const double moved =
        static_cast<double>(list.duals[one]) + temperature * std::log2(factors_[one]);
    const bool is_free = factors_[one] == targets_[one].free_factor || std::isnan(moved);
    const i64 dual =
        is_free ? 0 : static_cast<i64>(clamped<double>(moved, cell_list::greatest_dual));
    const i64 amount = dual - std::exchange(list.duals[one], dual);
    if (amount == 0) continue;
    for (const i32 cell : list.members_of(one)) list.reduced[cell] -= amount;
  }
  double loss = 0;
  for (int cell = 0; cell < list.cells(); ++cell)
    loss += list.weights[cell] * static_cast<double>(std::max<i64>(list.reduced[cell], 0));
  return loss;
}

/// The least and the greatest dual at which the class's share of the bound is greatest. An end that
/// is infinite is replaced by the other.
std::pair<i64, i64> dual_ascent::best_duals(const cell_list& list, int one) {
  const std::span<const i32> members = list.members_of(one);
  const auto [least, most] = list.counts[one];
  const i64 dual = list.duals[one];
  if (std::ssize(members) < least || members.empty())
    return least > 0 ? std::pair(dual, dual) : std::pair<i64, i64>();
  std::array lowest{infinity<i64>, infinity<i64>};
  amounts_.clear();
  if (most <= 1) {
    for (const i32 cell : members) {
      const i64 cost = list.reduced[cell];
      lowest = {std::min(lowest[0], cost), std::min(lowest[1], std::max(lowest[0], cost))};
    }
  } else {
    for (const i32 cell : members) amounts_.push_back(list.reduced[cell]);
    std::ranges::partial_sort(
        amounts_, amounts_.begin() + std::min<i64>(i64{most} + 1, std::ssize(amounts_)));
  }
  // The cost without this class's dual of the cell of this rank, from 1.
  const auto ranked = [&](i64 rank) {
    if (rank == 0 || rank > std::ssize(members)) return rank == 0 ? -infinity<i64> : infinity<i64>;
    return (most <= 1 ? lowest[rank - 1] : amounts_[rank - 1]) + dual;
  };
  const i64 low = ranked(most) < 0 ? ranked(most) : std::max<i64>(ranked(least), 0);
  const i64 high =
      ranked(i64{least} + 1) > 0 ? ranked(i64{least} + 1) : std::min<i64>(ranked(i64{most} + 1), 0);
  if (least == 0 && most > 0 && low == 0) return {0, 0};
  const i64 top = least == 0 ? std::min<i64>(high, 0) : high;
  return {low == -infinity<i64> ? top : low, top == infinity<i64> ? low : top};
}

void dual_ascent::exact_pass(cell_list& list, i64 grid) {
  for (int one = 0; one < list.classes(); ++one) {
    const auto [low, high] = best_duals(list, one);
    i64 dual = clamped(grid == 0 ? low : std::midpoint(low, high), cell_list::greatest_dual);
    if (grid > 1) dual = (dual + (dual < 0 ? -grid : grid) / 2) / grid * grid;
    const i64 amount = dual - std::exchange(list.duals[one], dual);
    if (amount == 0) continue;
    for (const i32 cell : list.members_of(one)) list.reduced[cell] -= amount;
  }
}

}  // namespace admit::detail
