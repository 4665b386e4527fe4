#include "solvers/partition/cell_solver.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/run_clock.hpp"
#include "solvers/partition/components.hpp"

namespace admit::detail {
namespace {

/// A node starts this many times warmer than its parent ended, within these shares of its gap, and
/// of its gap for each class.
constexpr double rewarming = 8;
constexpr double gap_share = 0.1;
constexpr double cold_share = 0.1;
/// It halves the temperature while the softness hides more than this share of the gap.
constexpr double hidden_share = 0.3;
constexpr int most_stages = 4;
constexpr int node_sweeps = 24;

class best_solution final : public solution_sink {
 public:
  best_solution(i128 first_cutoff, i64 step) : cutoff_(first_cutoff), step_(step) {}

  [[nodiscard]] i128 cutoff() const override { return cutoff_; }
  void offer(cell_solution found) override {
    if (found.cost > cutoff_) return;
    cutoff_ = found.cost - step_;
    best = std::move(found);
  }

  std::optional<cell_solution> best;

 private:
  i128 cutoff_;
  i64 step_;
};

}  // namespace

void cell_solver::ascend(cell_list& node, i128 cutoff) {
  ascent.level(node);
  i128 bound = node.bound();
  if (bound > cutoff) return;
  const auto gap = static_cast<double>(cutoff + step_ - bound);
  double temperature =
      std::max(std::min(rewarming * node.temperature, gap_share * gap),
               cold_share * std::min(gap / node.classes(), 1000 * node.temperature));
  for (int stage = 0; stage < most_stages && temperature >= 1; ++stage) {
    const double loss = ascent.soft_stage(node, temperature, node_sweeps);
    temperature /= 2;
    bound = node.bound();
    if (bound > cutoff) return;
    if (stage > 0 && loss < hidden_share * static_cast<double>(cutoff - bound)) break;
  }
  ascent.centre(node);
  ascent.centre(node);
}

std::vector<cell_choice> cell_solver::decided_cells(const cell_list& node, i128 gap) {
  std::vector<cell_choice> choices(node.cells());
  const auto limit = static_cast<i64>(std::min<i128>(gap, infinity<i64>));
  for (int cell = 0; cell < node.cells(); ++cell) {
    const i64 cost = node.reduced[cell];
    choices[cell] = cost > limit ? cell_choice::dropped
                                 : (-cost > limit ? cell_choice::taken : cell_choice::open);
  }
  return choices;
}

node_status cell_solver::evaluate(cell_list& node, i128& bound, solution_sink& sink,
                                  bool keeps_ties) {
  ++nodes;
  throw_if_stopped();
  if (watch != nullptr && watch->must_stop()) throw work_stopped();
  for (int before = infinity<int>; node.cells() > 0 && node.cells() < before / 2;) {
    before = node.cells();
    ascend(node, sink.cutoff());
    const i128 own = node.bound();
    bound = std::max(bound, own);
    if (bound > sink.cutoff()) return node_status::pruned;
    if (auto found = node.greedy()) sink.offer(std::move(*found));
    if (bound > sink.cutoff()) return node_status::pruned;
    ascent.level(node);
    std::optional<cell_list> rest =
        node.after(decided_cells(node, sink.cutoff() - node.bound()), keeps_ties);
    if (!rest) return node_status::pruned;
    node = std::move(*rest);
    if (!keeps_ties && !solve_small_components(node, sink.cutoff())) return node_status::pruned;
  }
  bound = std::max(bound, node.bound());
  if (node.cells() > 0) return bound > sink.cutoff() ? node_status::pruned : node_status::open;
  sink.offer({node.constant, node.taken});
  return node_status::solved;
}

/// Returns false if they use up the gap.
bool cell_solver::solve_small_components(cell_list& node, i128 cutoff) {
  const std::vector<component> parts = components_of(node);
  if (parts.size() < 2) return true;
  std::vector<cell_choice> choices(node.cells());
  i128 gap = cutoff - node.bound();
  for (const component& part : std::span(parts).first(parts.size() - 1)) {
    std::vector<i64> costs;
    for (const i32 cell : part.cells) {
      costs.push_back(node.reduced[cell]);
      choices[cell] = cell_choice::dropped;
    }
    places_.resize(std::max<std::size_t>(places_.size(), node.classes()), -1);
    cell_list alone = node.part(part.classes, part.cells, costs, places_);
    const i128 own = alone.bound();
    const std::optional<cell_solution> best = solve(std::move(alone), own + gap);
    if (!best) return false;
    gap -= best->cost - own;
    for (const u32 cell : best->names) choices[cell] = cell_choice::taken;
  }
  std::optional<cell_list> rest = node.after(std::move(choices), false);
  if (rest) node = std::move(*rest);
  return rest.has_value();
}

/// An undecided cell moves the bound the more, the more undecided its classes are.
int cell_solver::branching_cell(const cell_list& node) {
  const auto doubt = [&](int cell) {
    return std::max(node.weights[cell] * (1 - node.weights[cell]), 0.0F);
  };
  std::vector<float> doubts(node.classes());
  for (int cell = 0; cell < node.cells(); ++cell) {
    for (const i32 one : node.classes_of(cell)) doubts[one] += doubt(cell);
  }
  std::pair best(-1.0F, 0);
  for (int cell = 0; cell < node.cells(); ++cell) {
    float around = 1;
    for (const i32 one : node.classes_of(cell)) around += doubts[one];
    best = std::max(best, {doubt(cell) * around, cell});
  }
  return best.second;
}

std::optional<cell_list> cell_solver::child(const cell_list& node, int cell, cell_choice choice,
                                            bool keeps_ties) {
  std::vector<cell_choice> choices(node.cells());
  choices[cell] = choice;
  return node.after(std::move(choices), keeps_ties);
}

/// The stack of open nodes is explicit, since a path can be as long as the list.
void cell_solver::search(cell_list node, solution_sink& sink) {
  struct waiting_child {
    cell_list parent;
    i128 bound;
    int cell;
  };
  std::vector<waiting_child> stack;
  std::optional<cell_list> next = std::move(node);
  i128 bound = next->bound();
  while (true) {
    if (next && evaluate(*next, bound, sink) == node_status::open && nodes < most_nodes) {
      const int cell = branching_cell(*next);
      stack.push_back({std::move(*next), bound, cell});
      next = child(stack.back().parent, cell, cell_choice::taken);
      continue;
    }
    while (!stack.empty() && stack.back().bound > sink.cutoff()) stack.pop_back();
    if (stack.empty() || nodes >= most_nodes) return;
    bound = stack.back().bound;
    next = child(stack.back().parent, stack.back().cell, cell_choice::dropped);
    stack.pop_back();
  }
}

std::optional<cell_solution> cell_solver::solve(cell_list list, i128 cutoff) {
  best_solution sink(cutoff, step_);
  if (auto found = list.greedy()) sink.offer(std::move(*found));
  if (list.bound() <= sink.cutoff()) search(std::move(list), sink);
  return std::move(sink.best);
}

}  // namespace admit::detail
