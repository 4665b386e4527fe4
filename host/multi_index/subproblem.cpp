#include "multi_index/subproblem.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace admit::detail {
namespace {

/// The temperature is this share of the gap, over the root of the number of cells still to choose.
constexpr double warmth = 0.17;
constexpr float overshoot = 0.75F;
constexpr int rounds_per_stage = 5;
/// Dense rounds are cheap, so there are this many times more.
constexpr int dense_advantage = 4;
constexpr int most_stages = 8;
/// A stage that leaves this share of the gap is the last.
constexpr double idle_share = 0.85;
/// A subtree is taken to halve this often if its cell costs the whole gap, and again if it has no
/// weight.
constexpr float halvings = 3;

/// 2^-x for x >= 0, to 0.3%. It stops at 2⁻⁴⁰, so that products of a few stay normal.
inline float falling_power(float x) {
  const auto fixed = static_cast<i32>((127 - std::min(x, 40.0F)) * 0x1p23F);
  const float fraction = static_cast<float>(fixed & 0x7FFFFF) * 0x1p-23F;
  return std::bit_cast<float>(fixed -
                              static_cast<i32>(0.34F * 0x1p23F * fraction * (1 - fraction)));
}

/// log₂ x, to 0.005, and exactly 0 at 1.
inline float rough_log(float x) {
  const auto bits = std::bit_cast<i32>(x);
  const float fraction = static_cast<float>(bits & 0x7FFFFF) * 0x1p-23F;
  return static_cast<float>((bits >> 23) - 127) + fraction + 0.344F * fraction * (1 - fraction);
}

}  // namespace

template <int Parts>
tightener<Parts>::tightener(const partitions& layout)
    : layout_(layout),
      counts_(layout.classes()),
      amounts_(counts_.size()),
      minima_(counts_.size()),
      slack_weights_(counts_.size()),
      sums_(counts_.size()),
      factors_(counts_.size()),
      products_(counts_.size()) {
  const int n = layout.length;
  if (!layout.planar || n > square_scaling::greatest_size) return;
  const auto pitch = static_cast<int>(round_up(n, 16));
  squares_ = {n, pitch, std::vector<float>(n * n * pitch), std::vector<float>(n * n * pitch)};
}

template <int Parts>
void tightener<Parts>::close(node& own, const live_cell<Parts>& cell) const {
  own.bound += cell.cost;
  own.chosen.push_back(cell.cell);
  for (const u32 one : cell.classes) own.slacks[one] = node::closed;
}

/// Keeps the cells whose classes are open and whose cost fits in the gap, and counts them by class.
template <int Parts>
void tightener<Parts>::drop(const std::vector<live_cell<Parts>>& from, node& own, i64 target) {
  own.cells.resize(from.size());
  live_cell<Parts>* next = own.cells.data();
  const i64* slacks = own.slacks.data();
  const i64 gap = target - own.bound;
  for (const live_cell<Parts>& cell : from) {
    i64 signs = gap - cell.cost;
    for (const u32 one : cell.classes) signs |= slacks[one];
    *next = cell;
    next += signs >= 0 ? 1 : 0;
  }
  own.cells.resize(next - own.cells.data());
  std::ranges::fill(counts_, 0);
  for (const live_cell<Parts>& cell : own.cells) {
    for (const u32 one : cell.classes) ++counts_[one];
  }
}

template <int Parts>
bool tightener<Parts>::choose(const node& parent, u32 cell, i64 target, node& child) {
  const auto live = std::ranges::find(parent.cells, cell, &live_cell<Parts>::cell);
  if (live == parent.cells.end() || live->cost > target - parent.bound) return false;
  child.bound = parent.bound;
  child.slacks = parent.slacks;
  child.chosen = parent.chosen;
  close(child, *live);
  drop(parent.cells, child, target);
  return propagate(child, target);
}

/// Gives up the classes without cells, and chooses each cell that is a required class's last.
template <int Parts>
bool tightener<Parts>::propagate(node& own, i64 target) {
  for (;; drop(own.cells, own, target)) {
    bool scarce = false;
    for (std::size_t one = 0; one < counts_.size(); ++one)
      scarce |= (counts_[one] < 2) & (own.slacks[one] >= 0);
    if (!scarce) return true;
    for (std::size_t one = 0; one < counts_.size(); ++one) {
      if ((counts_[one] > 0) | (own.slacks[one] < 0)) continue;
      if (own.slacks[one] > target - own.bound) return false;
      own.bound += std::exchange(own.slacks[one], node::closed);
    }
    const std::size_t before = own.chosen.size();
    for (const live_cell<Parts>& cell : own.cells) {
      bool last = false;
      for (const u32 one : cell.classes)
        last |= (counts_[one] == 1) & (own.slacks[one] > target - own.bound);
      if (!last) continue;
      const bool open =
          std::ranges::all_of(cell.classes, [&](u32 one) { return own.slacks[one] >= 0; });
      if (!open || cell.cost > target - own.bound) return false;
      close(own, cell);
    }
    if (own.chosen.size() == before) return true;
  }
}

template <int Parts>
void tightener<Parts>::weigh(const node& own, float coldness) {
  weights_.resize(own.cells.size());
  std::ranges::transform(own.cells, weights_.begin(),
                         [](const auto& cell) { return static_cast<float>(cell.cost); });
  for (float& weight : weights_) weight = falling_power(weight * coldness);
  // A closed class has only its slack, so it stays as it is.
  for (std::size_t one = 0; one < counts_.size(); ++one)
    slack_weights_[one] = own.slacks[one] < 0 ? 1 : 0;
  for (int part = 0; part < Parts; ++part) {
    for (int one = layout_.starts[part]; !layout_.exact(part) && one < layout_.starts[part + 1];
         ++one) {
      slack_weights_[one] =
          falling_power(static_cast<float>(std::max<i64>(own.slacks[one], 0)) * coldness);
    }
  }
  std::ranges::fill(products_, 1.0F);
}

template <int Parts>
void tightener<Parts>::balance_densely(const node& own, int rounds) {
  const int n = squares_.n;
  std::ranges::fill(squares_.weights, 0.0F);
  std::ranges::fill(squares_.turned, 0.0F);
  for (std::size_t at = 0; at < own.cells.size(); ++at) {
    const u32 ij = own.cells[at].classes[0];
    const u32 ik = own.cells[at].classes[1] - n * n;
    const u32 k = own.cells[at].cell - ij * n;
    squares_.weights[ij * squares_.pitch + k] = squares_.turned[ik * squares_.pitch + ij + k - ik] =
        weights_[at];
  }
  squares_.run(slack_weights_.data(), rounds, overshoot, products_.data());
  for (std::size_t at = 0; at < own.cells.size(); ++at) {
    for (const u32 one : own.cells[at].classes) weights_[at] *= products_[one];
  }
}

/// Soft reductions as Sinkhorn's scaling, so that a round needs no exponential.
template <int Parts>
void tightener<Parts>::balance(const node& own, int rounds) {
  if (squares_.n > 0) return balance_densely(own, rounds * dense_advantage);
  float* weights = weights_.data();
  float* sums = sums_.data();
  float* factors = factors_.data();
  float* products = products_.data();
  std::ranges::fill(factors_, 1.0F);
  for (int turn = 0; turn < rounds * Parts; ++turn) {
    const int part = turn % Parts;
    const int before = (turn + Parts - 1) % Parts;
    const int first = layout_.starts[part];
    const int last = layout_.starts[part + 1];
    for (int one = first; one < last; ++one)
      sums[one] = slack_weights_[one] * products[one] + 0x1p-30F;
    for (std::size_t at = 0; at < own.cells.size(); ++at) {
      const auto& classes = own.cells[at].classes;
      sums[classes[part]] += weights[at] =
          std::max(weights[at] * factors[classes[before]], 0x1p-80F);
    }
    const float beyond = overshoots(turn, Parts, rounds) ? overshoot : 0;
    for (int one = first; one < last; ++one) {
      factors[one] = scaling_factor(sums[one], beyond);
      products[one] = std::min(products[one] * factors[one], 0x1p60F);
    }
  }
}

/// Takes the scaling over as exact amounts, and reduces each class. Whatever the floats say, the
/// first reduction leaves no cost negative.
template <int Parts>
bool tightener<Parts>::shift(node& own, i64 target, double temperature) {
  for (std::size_t one = 0; one < counts_.size(); ++one) {
    const auto amount =
        static_cast<i64>(static_cast<double>(rough_log(products_[one])) * temperature);
    amounts_[one] = own.slacks[one] < 0 ? 0 : std::min(amount, own.slacks[one]);
  }
  for (int turn = 0; turn < Parts; ++turn) {
    const int part = (layout_.first_exact() + turn) % Parts;
    const int first = layout_.starts[part];
    const int last = layout_.starts[part + 1];
    for (int one = first; one < last; ++one)
      minima_[one] = own.slacks[one] < 0 ? 0 : own.slacks[one] - amounts_[one];
    for (const live_cell<Parts>& cell : own.cells) {
      i64 cost = cell.cost;
      for (const u32 one : cell.classes) cost -= amounts_[one];
      minima_[cell.classes[part]] = std::min(minima_[cell.classes[part]], cost);
    }
    for (int one = first; one < last; ++one) amounts_[one] += minima_[one];
  }
  i128 gain = 0;
  for (const i64 amount : amounts_) gain += amount;
  if (gain > target - own.bound) return false;
  if (gain <= 0) return true;
  own.bound += static_cast<i64>(gain);
  for (std::size_t one = 0; one < counts_.size(); ++one)
    own.slacks[one] -= own.slacks[one] == node::required ? 0 : amounts_[one];
  for (live_cell<Parts>& cell : own.cells) {
    for (const u32 one : cell.classes) cell.cost -= amounts_[one];
  }
  drop(own.cells, own, target);
  return propagate(own, target);
}

template <int Parts>
bool tightener<Parts>::tighten(node& own, i64 target) {
  if (own.chosen.empty()) {
    drop(own.cells, own, target);
    if (!propagate(own, target)) return false;
  }
  for (int stage = 0; stage < most_stages && !own.cells.empty(); ++stage) {
    const i64 gap = target - own.bound;
    const double open = layout_.chosen - std::ssize(own.chosen);
    // Without a gap all costs are 0, and only infeasibility is left to prove. Any scale does that.
    const double temperature =
        gap == 0 ? 0x1p30
                 : std::clamp(warmth * static_cast<double>(gap) / std::sqrt(open), 1.0, 0x1p48);
    weigh(own, static_cast<float>(1 / temperature));
    balance(own, rounds_per_stage);
    if (!shift(own, target, temperature)) return false;
    if (static_cast<double>(target - own.bound) >= idle_share * static_cast<double>(gap)) break;
  }
  return true;
}

/// A cell's subtree shrinks with its cost, and with the weight that choosing it moves. The class
/// with the least sum of these estimates wins.
template <int Parts>
std::vector<u32> tightener<Parts>::branches(const node& own, i64 target) {
  const i64 gap = target - own.bound;
  const double open = layout_.chosen - std::ssize(own.chosen);
  weigh(own, static_cast<float>(std::sqrt(open) / (warmth * static_cast<double>(gap + 1))));
  balance(own, 2);
  std::ranges::fill(sums_, 0.0F);
  const float per_gap = halvings / static_cast<float>(gap + 1);
  for (std::size_t at = 0; at < own.cells.size(); ++at) {
    const float size = falling_power(static_cast<float>(own.cells[at].cost) * per_gap +
                                     halvings * std::max(1 - weights_[at], 0.0F));
    for (const u32 one : own.cells[at].classes) sums_[one] += size;
  }
  for (std::size_t one = 0; one < counts_.size(); ++one)
    sums_[one] = own.slacks[one] > gap ? sums_[one] : infinity<float>;
  const auto best = static_cast<u32>(std::ranges::min_element(sums_) - sums_.begin());
  std::vector<u32> found;
  for (u32 at = 0; at < own.cells.size(); ++at) {
    if (std::ranges::count(own.cells[at].classes, best) > 0) found.push_back(at);
  }
  std::ranges::sort(found, {}, [&](u32 at) { return weights_[at]; });
  return found;
}

template class tightener<3>;
template class tightener<4>;
template class tightener<5>;

}  // namespace admit::detail
