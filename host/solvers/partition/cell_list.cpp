#include "solvers/partition/cell_list.hpp"

#include <algorithm>
#include <numeric>

namespace admit::detail {
namespace {

constexpr int own_partition = 255;

/// Unit propagation over the classes' limits.
class count_propagator {
 public:
  count_propagator(const cell_list& list, std::vector<cell_choice>& choices)
      : counts(list.counts), open(list.classes()), list_(list), choices_(choices) {
    for (int cell = 0; cell < list.cells(); ++cell) {
      if (choices[cell] == cell_choice::dropped) continue;
      for (const i32 one : list.classes_of(cell)) {
        if (choices[cell] == cell_choice::open) {
          ++open[one];
        } else {
          counts[one] = {counts[one].least - 1, counts[one].most - 1};
        }
      }
    }
  }

  bool run() {
    for (int one = 0; one < list_.classes(); ++one) note(one);
    while (!waiting_.empty()) {
      const int one = waiting_.back();
      waiting_.pop_back();
      if (counts[one].most < 0 || open[one] < counts[one].least) return false;
      const cell_choice forced = counts[one].most == 0 ? cell_choice::dropped : cell_choice::taken;
      if (open[one] == 0) continue;
      for (const i32 cell : list_.members_of(one)) {
        if (choices_[cell] == cell_choice::open) decide(cell, forced, one);
      }
      if (counts[one].most < 0) return false;
    }
    return true;
  }

  std::vector<cell_list::limits> counts;  ///< What the open cells must still add.
  std::vector<i32> open;

 private:
  void note(int one) {
    if (counts[one].most < 0 || open[one] < counts[one].least ||
        (open[one] > 0 && (counts[one].most == 0 || open[one] == counts[one].least)))
      waiting_.push_back(one);
  }

  void decide(int cell, cell_choice choice, int cause) {
    choices_[cell] = choice;
    for (const i32 one : list_.classes_of(cell)) {
      --open[one];
      if (choice == cell_choice::taken) counts[one] = {counts[one].least - 1, counts[one].most - 1};
      if (one != cause) note(one);
    }
  }

  const cell_list& list_;
  std::vector<cell_choice>& choices_;
  std::vector<i32> waiting_;
};

}  // namespace

i64 cell_list::cost_of(int cell) const {
  i64 cost = reduced[cell];
  for (const i32 one : classes_of(cell)) cost += duals[one];
  return cost;
}

i128 cell_list::bound() const {
  i128 total = constant;
  for (int one = 0; one < classes(); ++one) total += class_bound(one);
  for (const i64 cost : reduced) total += std::min<i64>(cost, 0);
  return total;
}

int cell_list::add_class(limits count, i64 dual, int partition) {
  counts.push_back(count);
  duals.push_back(dual);
  partitions.push_back(static_cast<std::uint8_t>(partition));
  return classes() - 1;
}

void cell_list::add_cell(u32 name, i64 reduced_cost, float weight) {
  const auto own = std::span(cell_classes).subspan(cell_starts.back());
  if (std::ranges::none_of(own, [&](i32 one) { return counts[one].most <= 1; }))
    cell_classes.push_back(add_class({0, 1}, 0, own_partition));
  names.push_back(name);
  reduced.push_back(reduced_cost);
  weights.push_back(weight);
  cell_starts.push_back(static_cast<i32>(cell_classes.size()));
}

void cell_list::finish() {
  class_starts.assign(classes() + 1, 0);
  for (const i32 one : cell_classes) ++class_starts[one];
  std::partial_sum(class_starts.begin(), class_starts.end(), class_starts.begin());
  class_members.resize(cell_classes.size());
  for (int cell = cells(); cell-- > 0;) {
    for (const i32 one : classes_of(cell)) class_members[--class_starts[one]] = cell;
  }
}

std::optional<cell_list> cell_list::after(std::vector<cell_choice> choices, bool keeps_ties) const {
  count_propagator left(*this, choices);
  if (!left.run()) return std::nullopt;
  cell_list out{constant, taken, temperature};
  const auto live = std::ranges::count(choices, cell_choice::open);
  out.reserve(live, std::accumulate(left.open.begin(), left.open.end(), i64{0}), classes());
  std::vector<i32>& places = left.open;
  for (int one = 0; one < classes(); ++one) {
    const auto [least, most] = left.counts[one];
    const bool constrains = least > 0 || left.open[one] > most;
    places[one] =
        constrains ? out.add_class({std::max(least, 0), most}, duals[one], partitions[one]) : -1;
  }
  for (int cell = 0; cell < cells(); ++cell) {
    if (choices[cell] == cell_choice::dropped) continue;
    i64 cost = reduced[cell];
    for (const i32 one : classes_of(cell)) {
      if (choices[cell] == cell_choice::open && places[one] >= 0) {
        out.cell_classes.push_back(places[one]);
      } else {
        cost += duals[one];
      }
    }
    const bool is_constrained = std::ssize(out.cell_classes) > out.cell_starts.back();
    if (choices[cell] == cell_choice::open && (is_constrained || keeps_ties)) {
      out.add_cell(names[cell], cost, weights[cell]);
    } else if (choices[cell] == cell_choice::taken || cost < 0) {
      out.constant += cost;
      out.taken.push_back(names[cell]);
    }
  }
  out.finish();
  return out;
}

void cell_list::reserve(i64 most_cells, i64 memberships, i64 class_count) {
  names.reserve(most_cells);
  reduced.reserve(most_cells);
  weights.reserve(most_cells);
  cell_starts.reserve(most_cells + 1);
  cell_classes.reserve(memberships);
  counts.reserve(std::min(class_count, memberships));
  duals.reserve(counts.capacity());
  partitions.reserve(counts.capacity());
}

cell_list cell_list::part(std::span<const i32> some_classes, std::span<const i32> some_cells,
                          std::span<const i64> costs, std::vector<i32>& places) const {
  cell_list out{.temperature = temperature};
  out.reserve(std::ssize(some_cells), 3 * std::ssize(some_cells), std::ssize(some_classes));
  for (const i32 one : some_classes)
    places[one] = out.add_class(counts[one], duals[one], partitions[one]);
  for (std::size_t at = 0; at < some_cells.size(); ++at) {
    for (const i32 one : classes_of(some_cells[at])) {
      if (places[one] >= 0) out.cell_classes.push_back(places[one]);
    }
    out.add_cell(some_cells[at], costs[at], weights[some_cells[at]]);
  }
  for (const i32 one : some_classes) places[one] = -1;
  out.finish();
  return out;
}

/// The heavy cells come first, so that few of the others are left to sort.
std::optional<cell_solution> cell_list::greedy() const {
  cell_solution found{constant, taken};
  std::vector<i32> held(classes());
  const auto has_room = [&](int cell) {
    return std::ranges::all_of(classes_of(cell),
                               [&](i32 one) { return held[one] < counts[one].most; });
  };
  std::vector<std::pair<double, i32>> order;
  for (const bool heavy : {true, false}) {
    order.clear();
    for (int cell = 0; cell < cells(); ++cell) {
      if ((weights[cell] > 0.1F) == heavy && has_room(cell))
        order.emplace_back(heavy ? -weights[cell] : static_cast<double>(reduced[cell]), cell);
    }
    std::ranges::sort(order);
    for (const auto& [key, cell] : order) {
      if (!has_room(cell)) continue;
      const i64 cost = cost_of(cell);
      if (cost >= 0 && std::ranges::all_of(classes_of(cell),
                                           [&](i32 one) { return held[one] >= counts[one].least; }))
        continue;
      for (const i32 one : classes_of(cell)) ++held[one];
      found.cost += cost;
      found.names.push_back(names[cell]);
    }
  }
  for (int one = 0; one < classes(); ++one) {
    if (held[one] < counts[one].least) return std::nullopt;
  }
  return found;
}

}  // namespace admit::detail
