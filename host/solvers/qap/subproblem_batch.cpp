#include "solvers/qap/subproblem_batch.hpp"

#include <algorithm>
#include <utility>

namespace admit::detail {
namespace {

/// Returns the size.
template <class T>
i64 make_room(const executor& on, mirrored_buffer<T>& array, i64 size) {
  if (array.size() < size) array = {on, size};
  return size;
}

}  // namespace

void subproblem_batch::list_jobs(nodes all) {
  jobs_.clear();
  for (const node_state* node : all) {
    const subproblem_duals& proof = node->proof;
    jobs_.push_back({.node = node->costs,
                     .u = proof.u,
                     .v = proof.v,
                     .mirror_v = proof.mirror_v,
                     .new_u = proof.new_u});
  }
}

void subproblem_batch::form(std::span<const child> children) {
  if (children.empty()) return;
  const int n = children[0].parent->n - 1;
  jobs_.clear();
  for (const auto& [parent, p, q, costs] : children) {
    costs->resize(on_, n);
    jobs_.push_back({*costs, *parent, p, q});
  }
  const i64 size = make_room(on_, leaders_, std::ssize(children) * n * n);
  kernels_.form(on_, jobs_, leaders_.local());
  leaders_.download(size);
  const i32* added = leaders_.host();
  for (const auto& [parent, p, q, costs] : children) {
    costs->origin = parent->origin;
    costs->shift = parent->shift;
    costs->constant = parent->constant + parent->leaders[p * parent->n + q];
    for (int i = 0; i < n; ++i) {
      const int k = skipping(i, p);
      costs->rows[i] = parent->rows[k];
      costs->columns[i] = parent->columns[skipping(i, q)];
      for (int j = 0; j < n; ++j)
        costs->leaders[i * n + j] =
            std::min(parent->leaders[k * parent->n + skipping(j, q)] + *added++, subproblem::cap);
    }
  }
}

void subproblem_batch::load(nodes all, std::span<const double> units, const rlt1_state& state,
                            float* costs) {
  list_jobs(all);
  const i64 size = make_room(on_, leaders_, std::ssize(all) * state.n * state.n);
  for (int member = 0; member < std::ssize(all); ++member) {
    jobs_[member].member = member;
    jobs_[member].scale = static_cast<float>(1 / units[member]);
    std::ranges::copy(all[member]->costs.leaders,
                      leaders_.host() + i64{member} * state.n * state.n);
  }
  leaders_.upload(size);
  kernels_.load(on_, jobs_, state, leaders_.local(), costs);
}

void subproblem_batch::certify(nodes all, std::span<const i32> members,
                               std::span<const double> units, const rlt1_state& state,
                               float temperature) {
  if (all.empty()) return;
  for (node_state* node : all) node->proof.resize(on_, node->costs);
  list_jobs(all);
  for (std::size_t at = 0; at < all.size(); ++at) {
    jobs_[at].member = members[at];
    jobs_[at].scale = static_cast<float>(units[members[at]]);
  }
  const i64 each = i64{state.n} * all[0]->costs.pitch;
  const i64 size = make_room(on_, weights_, std::ssize(all) * each);
  kernels_.propose(on_, jobs_, state, temperature, weights_.local());
  kernels_.reduce(on_, jobs_);
  for (node_state* node : all) std::swap(node->proof.u, node->proof.new_u);
  solve_leaders(all);
  weights_.download(size);
  for (const float* next = weights_.host(); node_state* node : all) {
    node->weights.assign(next, next + each);
    next += each;
  }
}

void subproblem_batch::solve_leaders(nodes all) {
  list_jobs(all);
  const i64 size = make_room(on_, sums_, std::ssize(all) * std::ssize(all[0]->costs.leaders));
  kernels_.add_duals(on_, jobs_, sums_.local());
  sums_.download(size);
  for (const i64* sum = sums_.host(); node_state* node : all) {
    std::vector<i64> raised(node->costs.leaders.begin(), node->costs.leaders.end());
    for (i64& leader : raised) leader += *sum++;
    node->proof.leaders =
        solve_leader_matrix(on_.host().for_one_thread(), std::move(raised), node->costs.n);
    node->proof.total = node->costs.constant + static_cast<i64>(node->proof.leaders.total);
  }
}

void subproblem_batch::apply(nodes all, i64 cutoff) {
  if (all.empty()) return;
  list_jobs(all);
  const i64 each = std::ssize(all[0]->weights);
  const i64 size = make_room(on_, weights_, make_room(on_, pair_costs_, std::ssize(all) * each));
  for (i64 at = 0; at < std::ssize(all); ++at) {
    subproblem& costs = all[at]->costs;
    costs.constant = all[at]->proof.total;
    const i64 gap = costs.units(cutoff) - costs.constant;
    std::ranges::transform(
        all[at]->proof.leaders.reduced_leaders, costs.leaders.begin(), [&](i64 rest) {
          return rest > gap ? subproblem::cap
                            : static_cast<i32>(std::min<i64>(rest, subproblem::cap));
        });
    jobs_[at].scale = static_cast<float>(gap + 1);
    std::ranges::copy(all[at]->weights, weights_.host() + at * each);
  }
  weights_.upload(size);
  kernels_.subtract(on_, jobs_);
  kernels_.weigh(on_, jobs_, weights_.local(), pair_costs_.local());
  pair_costs_.download(size);
  for (i64 at = 0; at < std::ssize(all); ++at)
    all[at]->pair_costs.assign(pair_costs_.host() + at * each,
                               pair_costs_.host() + (at + 1) * each);
}

}  // namespace admit::detail
