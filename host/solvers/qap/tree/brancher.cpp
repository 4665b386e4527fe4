#include "solvers/qap/tree/brancher.hpp"

#include <algorithm>
#include <cmath>

#include "base/indices.hpp"
#include "solvers/qap/bounds/sdp_costs.hpp"

namespace admit::detail {
namespace {

// Fitted on QAPLIB's had, nug and tai families, where predicted and true bound gains correlate by
// 0.85 to 0.96.
constexpr double gain_per_leader = 2;
constexpr double gain_per_pair = 0.8;
/// The logarithm of the growth of a subtree for each mean gain in its gap.
constexpr double growth = 2.5;
/// Strong branching pays from a subtree of this size on.
constexpr double large_subtree = 3e4;
constexpr double most_strong_branching_lines = 12;
/// RLT2 closes a gap of up to n times this many mean gains, for the price of n² times that many
/// nodes.
constexpr double rlt2_reach = 0.17;
constexpr double rlt2_price = 25;

/// Nodes up to this size are enumerated.
constexpr int smallest_size = 3;
/// A parent whose unit is so coarse that the gap has shrunk below this is not used.
constexpr i64 coarsest_gap = 1 << 14;

/// The doubly nonnegative bound is tried where the subtree would cost this many of its rounds.
constexpr double sdp_price = 50;
constexpr double cold_sdp_price = 400;  ///< Without a parent's to start from.
/// The estimates of subtrees are trusted until about this many nodes say otherwise.
constexpr double prior_nodes = 300;
/// A child whose cell the relaxation does not use is nearly always pruned in a few rounds.
constexpr double least_survival = 0.001;

/// What a node's children start from.
class parent_state {
 public:
  parent_state(std::shared_ptr<const executor> on, const bounded_node& node, tree_counts& counts)
      : worker(std::move(on)),
        relaxation(node.relaxation),
        bytes_(relaxation ? 4 * (node.costs.storage.size() + 2 * std::ssize(relaxation->state))
                          : 0),
        counts_(counts) {
    costs.copy(*worker, node.costs);
    if (bytes_ > 0) counts_.saved_bytes += bytes_;
  }
  parent_state(const parent_state&) = delete;
  parent_state& operator=(const parent_state&) = delete;
  ~parent_state() {
    if (bytes_ > 0) counts_.saved_bytes -= bytes_;
  }

  static const parent_state* of(const open_node& node) {
    return static_cast<const parent_state*>(node.parent.get());
  }

  std::shared_ptr<const executor> worker;  ///< It holds the costs.
  subproblem costs;
  std::shared_ptr<const sdp_point> relaxation;

 private:
  i64 bytes_;
  tree_counts& counts_;
};

int place_of(const std::vector<i32>& sorted, u32 item) {
  const auto found = std::ranges::find(sorted, static_cast<i32>(item));
  if (found == sorted.end())
    throw input_error(
        "an open node fixes a facility or a location twice, or one that does not exist");
  return static_cast<int>(found - sorted.begin());
}

}  // namespace

/// Gilmore-Lawler nodes are too cheap for a device.
brancher::brancher(const qap_tree& tree)
    : tree_(tree),
      worker_((tree.options.method == qap_method::glb ? tree.on.host() : tree.on).make_worker()),
      on_(*worker_),
      host_(tree.on.host().for_one_thread()),
      exact_(on_),
      bound_(tree.options.method == qap_method::glb ? make_gilmore_lawler(on_) : make_rlt1(on_)),
      rlt2_(make_rlt2(on_)),
      sdp_(make_sdp(on_)) {}

/// A node that was saved or sent is rebuilt from the root.
void brancher::enter(std::span<const open_node* const> nodes, i64 cutoff) {
  const auto n = static_cast<u32>(tree_.costs.n());
  const auto child_of = [&](const subproblem& from, u32 cell, subproblem& out) {
    return subproblem_batch::child{&from, place_of(from.rows, cell / n),
                                   place_of(from.columns, cell % n), &out};
  };
  if (nodes_.size() < nodes.size()) nodes_.resize(nodes.size());
  std::vector<subproblem_batch::child> children;
  for (std::size_t at = 0; at < nodes.size(); ++at) {
    const open_node& node = *nodes[at];
    subproblem& out = nodes_[at].costs;
    nodes_[at].bound = node.bound;
    const subproblem* parent = node.parent ? &parent_state::of(node)->costs : nullptr;
    if (parent != nullptr && (parent->shift == 0 || parent->units(cutoff) >= coarsest_gap)) {
      children.push_back(child_of(*parent, node.fixed.back(), out));
      continue;
    }
    out.copy(on_, subproblem::of(tree_.on.host(), tree_.costs, tree_.root, cutoff));
    for (const u32 cell : node.fixed) {
      const subproblem from = std::exchange(out, {});
      exact_.form(std::array{child_of(from, cell, out)});
    }
  }
  exact_.form(children);
}

void brancher::offer(const open_node& node, const subproblem& costs,
                     std::span<const i32> assignment) const {
  const int n = tree_.costs.n();
  std::vector<i32> whole(n);
  for (const u32 cell : node.fixed) whole[cell / n] = static_cast<i32>(cell % n);
  for (int i = 0; i < costs.n; ++i) whole[costs.rows[i]] = costs.columns[assignment[i]];
  tree_.offer(whole);
}

i64 brancher::expand(std::span<const open_node> nodes, search_watch& watch,
                     std::vector<open_node>& children) {
  std::vector<const open_node*> live;
  for (const open_node& node : nodes) {
    if (node.bound <= watch.cutoff()) live.push_back(&node);
  }
  std::ranges::stable_sort(live, {}, [](const open_node* node) { return node->fixed.size(); });
  for (std::size_t first = 0, last = 0; first < live.size(); first = last) {
    while (last < live.size() && live[last]->fixed.size() == live[first]->fixed.size()) ++last;
    const std::span group = std::span(live).subspan(first, last - first);
    enter(group, watch.cutoff());
    if (nodes_[0].costs.n > smallest_size) bound_and_reduce(group, watch);
    for (std::size_t at = group.size(); at-- > 0;) split(*group[at], nodes_[at], watch, children);
  }
  on_.synchronize();  // Other workers may take the children, and read their parents.
  if (tree_.room_for_relaxations > 0)
    tree_.counts.small_nodes += std::ranges::count(live, false, &open_node::large);
  return std::ssize(live);
}

void brancher::bound_and_reduce(std::span<const open_node* const> nodes, search_watch& watch) {
  const std::span bounded = std::span(nodes_).first(nodes.size());
  bound_->bound_nodes(bounded, node_effort::full, watch);
  for (std::size_t at = 0; tree_.options.iterations != 0 && at < nodes.size(); ++at) {
    if (bounded[at].bound <= watch.cutoff())
      offer(*nodes[at], bounded[at].costs, bounded[at].proof.leaders.assignment);
  }
  const i64 cutoff = watch.cutoff();
  std::vector<node_state*> survivors;
  for (bounded_node& node : bounded) {
    if (node.bound <= cutoff) survivors.push_back(&node);
  }
  exact_.apply(survivors, cutoff);
}

/// RLT2 is tried where it is likely to close the gap, and the subtree would cost more.
bool brancher::closed_by_rlt2(bounded_node& bounded, search_watch& watch) const {
  const subproblem& costs = bounded.costs;
  const double depth =
      static_cast<double>(costs.units(watch.cutoff()) - costs.constant) / mean_gain_;
  const bool pays =
      depth < rlt2_reach * costs.n && growth * depth > std::log(rlt2_price * costs.n * costs.n);
  if (!tree_.has_room_for_rlt2 || tree_.options.method == qap_method::glb ||
      !(tree_.options.level ? tree_.options.level == 2 : pays))
    return false;
  ++tree_.counts.rlt2_nodes;
  rlt2_->bound_nodes({&bounded, 1}, node_effort::full, watch);
  return bounded.bound > watch.cutoff();
}

void brancher::split(const open_node& node, bounded_node& bounded, search_watch& watch,
                     std::vector<open_node>& children) {
  subproblem& costs = bounded.costs;
  const int n = costs.n;
  if (n <= smallest_size) {
    std::vector<i32> order = first_numbers(n);
    do {
      offer(node, costs, order);
    } while (std::ranges::next_permutation(order).found);
    return;
  }

  const i64 cutoff = watch.cutoff();
  if (bounded.bound > cutoff) return;

  child_bounds_.clear();
  for (const i64 rest : bounded.proof.leaders.reduced_leaders)
    child_bounds_.push_back(costs.fixed_point(costs.constant + rest));
  survivals_.clear();
  std::vector<line> lines = rank_lines(bounded, cutoff);
  bounded.relaxation.reset();
  if (sdp_pays(node, n, lines[0].size)) {
    bound_by_sdp(node, bounded, watch);
    if (bounded.bound > cutoff) return;
    lines = rank_lines(bounded, cutoff);
  } else if (closed_by_rlt2(bounded, watch)) {
    return;
  }

  if (lines[0].size > large_subtree && tree_.options.method != qap_method::glb) {
    lines.resize(std::min<std::size_t>(
        lines.size(),
        std::min(most_strong_branching_lines, 3 + std::log(lines[0].size / large_subtree))));
    ++tree_.counts.strong_branchings;
    strong_branch(costs, lines, watch);
  }
  add_children(node, bounded, std::move(std::ranges::min_element(lines, {}, &line::size)->cells),
               cutoff, children);
}

/// Once the saved relaxations fill their room, further children are rebuilt from the root.
void brancher::add_children(const open_node& node, bounded_node& bounded, std::vector<int> cells,
                            i64 cutoff, std::vector<open_node>& children) const {
  const subproblem& costs = bounded.costs;
  const bool large = bounded.relaxation != nullptr;
  std::ranges::sort(cells, std::greater(), [&](int cell) { return bound_gains_[cell]; });
  std::shared_ptr<const parent_state> kept;
  if (!large || static_cast<double>(tree_.counts.saved_bytes) < tree_.room_for_relaxations)
    kept = std::make_shared<parent_state>(worker_, bounded, tree_.counts);
  for (const int cell : cells) {
    if (child_bounds_[cell] > cutoff) continue;
    children.push_back({std::max(bounded.bound, child_bounds_[cell]), node.fixed, kept, large});
    children.back().fixed.push_back(costs.rows[cell / costs.n] * tree_.costs.n() +
                                    costs.columns[cell % costs.n]);
  }
}

/// The estimates of subtrees can be far off, so they are corrected by how those without it turned
/// out. By name, it also bounds the root's children in any case.
bool brancher::sdp_pays(const open_node& node, int n, double subtree_size) const {
  if (tree_.room_for_relaxations == 0) return false;
  if (node.fixed.empty() || (tree_.options.method == qap_method::sdp && node.fixed.size() == 1))
    return true;
  tree_counts& counts = tree_.counts;
  const double correction = (static_cast<double>(counts.small_nodes) + prior_nodes) /
                            (static_cast<double>(counts.predicted_small_nodes) + prior_nodes);
  const double price = (node.large ? sdp_price : cold_sdp_price) * sdp_round_seconds(host_, n);
  if (correction * subtree_size * seconds_per_node > price) return true;
  if (node.large) counts.predicted_small_nodes += static_cast<i64>(std::min(subtree_size, 1e12));
  return false;
}

/// The children that it prunes are forbidden in the whole subtree.
void brancher::bound_by_sdp(const open_node& node, bounded_node& bounded, search_watch& watch) {
  bounded.relaxation = node.parent ? parent_state::of(node)->relaxation : nullptr;
  if (node.fixed.empty() && tree_.root_relaxation) {
    bounded.relaxation = tree_.root_relaxation;
  } else {
    ++tree_.counts.sdp_nodes;
    bounded.whole = &tree_.costs;
    bounded.fixed = node.fixed;
    sdp_->bound_nodes({&bounded, 1}, node_effort::full, watch);
    for (const std::vector<i32>& rounding : std::exchange(bounded.roundings, {}))
      tree_.offer(rounding);
  }
  for (std::size_t cell = 0; bounded.relaxation && cell < child_bounds_.size(); ++cell) {
    child_bounds_[cell] = std::max(child_bounds_[cell], bounded.relaxation->child_bounds[cell]);
    if (child_bounds_[cell] > watch.cutoff()) bounded.costs.leaders[cell] = subproblem::cap;
    const double share = bounded.relaxation->share_of(static_cast<i64>(cell)) * bounded.costs.n;
    survivals_.push_back(std::clamp(share * share, least_survival, 1.0));
  }
}

/// A subtree grows exponentially with the number of mean gains that its gap holds.
double brancher::subtree(int cell, double gap) const {
  const double size = std::exp(std::min(growth * (gap - bound_gains_[cell]) / mean_gain_, 200.0));
  return 0.3 + (survivals_.empty() ? size : survivals_[cell] * size);
}

/// A child's bound rises with its leader, and with what its pairs cost under the soft assignment.
std::vector<brancher::line> brancher::rank_lines(const bounded_node& bounded, i64 cutoff) {
  const subproblem& costs = bounded.costs;
  const i64 gap = costs.units(cutoff) - costs.constant;
  const int n = costs.n;
  const std::vector<float>& sums = bounded.pair_costs;
  bound_gains_.resize(i64{n} * n);
  mean_gain_ = 0;
  for (int cell = 0; cell < n * n; ++cell) {
    bound_gains_[cell] =
        std::min<double>(gain_per_leader * costs.leaders[cell] +
                             gain_per_pair * sums[cell / n * costs.pitch + cell % n] + 1,
                         2 * static_cast<double>(gap + 1));
    mean_gain_ += bound_gains_[cell] / (n * n);
  }
  const std::array orbits{tree_.symmetries[0].orbits(costs.rows),
                          tree_.symmetries[1].orbits(costs.columns)};
  std::vector<line> lines;
  for (int at = 0; at < 2 * n; ++at) {
    const int side = at / n;
    if (orbits[side][at % n] != at % n) continue;
    line& next = lines.emplace_back();
    for (int other = 0; other < n; ++other) {
      const int cell = side == 0 ? at * n + other : other * n + at % n;
      if (orbits[1 - side][other] != other || child_bounds_[cell] > cutoff) continue;
      next.cells.push_back(cell);
      next.size += subtree(cell, static_cast<double>(gap));
    }
  }
  std::ranges::stable_sort(lines, {}, &line::size);
  return lines;
}

/// Bounds the lines' children briefly. Those that this prunes are forbidden in the whole subtree.
void brancher::strong_branch(subproblem& costs, std::span<line> lines, search_watch& watch) {
  const int n = costs.n;
  std::vector<bool> seen(bound_gains_.size());
  const auto gap = static_cast<double>(costs.units(watch.cutoff()) - costs.constant + 1);

  for (line& each : lines) {
    std::vector<int> cells = each.cells;
    std::erase_if(cells, [&](int cell) { return seen[cell]; });
    const std::size_t group = on_.traits().batch_jobs > 1 ? n : 1;
    if (trials_.size() < group) trials_.resize(group);
    for (std::size_t first = 0; first < cells.size() && !watch.must_stop(); first += group) {
      const std::span some = std::span(trials_).first(std::min(group, cells.size() - first));
      std::vector<subproblem_batch::child> children;
      for (std::size_t at = 0; at < some.size(); ++at) {
        children.push_back({&costs, cells[first + at] / n, cells[first + at] % n, &some[at].costs});
        some[at].bound = child_bounds_[cells[first + at]];
      }
      exact_.form(children);
      bound_->bound_nodes(some, node_effort::strong_branching, watch);
      for (std::size_t at = 0; at < some.size(); ++at) {
        const int cell = cells[first + at];
        seen[cell] = true;
        child_bounds_[cell] = some[at].bound;
        bound_gains_[cell] = static_cast<double>(some[at].proof.total - costs.constant);
        if (some[at].bound > watch.cutoff()) costs.leaders[cell] = subproblem::cap;
      }
    }
  }
  for (line& each : lines) {
    each.size = 0;
    for (const int cell : each.cells)
      each.size += bound_gains_[cell] > gap ? 0 : subtree(cell, gap);
  }
}

}  // namespace admit::detail
