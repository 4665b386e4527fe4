#include "solvers/qap/bounds/exact_pass.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/kernel.hpp"
#include "solvers/lap/engines.hpp"

namespace admit::detail {
namespace {

/// Blocks are formed a chunk at a time, which is what keeps memory at O(n³). A host's chunk stays
/// in its caches; a device's must be large enough to fill it.
i64 blocks_per_chunk(const executor& on, i64 n) {
  const i64 entries = on.traits().batch_entries;
  return std::clamp<i64>(entries / std::max<i64>(n * n, 1), 1, std::max<i64>(n * n, 1));
}

/// For each row of a matrix, the other rows' numbers in the order of their entries.
template <class T, class Order>
std::vector<i32> sorted_others(const T* matrix, i64 n, Order order) {
  std::vector<i32> others(n * (n - 1));
  for (i64 i = 0; i < n; ++i) {
    const auto row = std::span(others).subspan(i * (n - 1), n - 1);
    for (i32 at = 0; at < n - 1; ++at) row[at] = skipping(at, i);
    std::ranges::stable_sort(row, order, [&](i32 k) { return matrix[i * n + k]; });
  }
  return others;
}

}  // namespace

exact_pass::exact_pass(const executor& on, const fixed_costs& costs, engine choice,
                       const run_clock& clock)
    : on_(on),
      costs_(costs),
      engine_(choice),
      clock_(clock),
      n_(costs.n()),
      u_(on, n_ * n_ * n_),
      v_(on, u_.size()),
      statuses_(on, n_ * n_) {}

double exact_pass::memory(const executor& on, int n) {
  const double block = static_cast<double>(n) * n * sizeof(i64);
  // The covering engine keeps a second copy of a chunk, and both engines a few rows.
  return 4 * block * n +
         2.5 * block *
             static_cast<double>(blocks_per_chunk(on, n) *
                                 (on.traits().shares_host_memory ? on.threads() : 1));
}

exact_duals exact_pass::duals() const {
  return {costs_.n(), costs_.limit(), u_.data(), v_.data(), mirror_u_.data(), mirror_v_.data()};
}

void exact_pass::download(std::vector<i64>& u, std::vector<i64>& v) const {
  u_.download(u);
  v_.download(v);
}

leader_optimum exact_pass::without_symmetrizing() {
  u_.clear();
  v_.clear();
  if (n_ < 2) return solve_leaders(nullptr);
  if (engine_ != engine::automatic || std::holds_alternative<array_costs>(costs_.host())) {
    solve_blocks(n_ * n_, false, effort::full);
    return solve_leaders(statuses_.data());
  }
  if (const auto* whole = std::get_if<product_costs<i64>>(&costs_.host())) sort_blocks(*whole);
  if (const auto* real = std::get_if<product_costs<double>>(&costs_.host())) sort_blocks(*real);
  return solve_leaders(nullptr);
}

void exact_pass::take_mirrors() {
  if (mirror_u_.size() == 0) {
    mirror_u_ = buffer<i64>(on_, u_.size());
    mirror_v_ = buffer<i64>(on_, u_.size());
  }
  kernels_for<exact_pass_kernels>(on_).mirror(on_, {n_ * n_, 4 * n_}, {duals()});
}

leader_optimum exact_pass::symmetrized(effort how) {
  take_mirrors();
  solve_blocks(n_ * n_, true, how);
  return solve_leaders(statuses_.data());
}

double exact_pass::measure_quick_pass() {
  constexpr int least_size = 40;
  constexpr double safety = 1.3;
  if (n_ < least_size) return 0;
  const double start = clock_.elapsed();
  take_mirrors();
  on_.synchronize();
  const double mirrored = clock_.elapsed();
  const i64 sample = std::min(n_ * n_, std::max(n_, blocks_per_chunk(on_, n_)));
  solve_blocks(sample, true, effort::quick);
  on_.synchronize();
  seconds_per_block_ = safety * (clock_.elapsed() - mirrored) / static_cast<double>(sample);
  // Rounding the duals and keeping them take about as long as the mirrors.
  return 2 * (mirrored - start) + seconds_per_block_ * static_cast<double>(n_ * n_);
}

/// Gilmore-Lawler is the floor of every result, so it may use the grace period.
bool exact_pass::must_hurry(bool symmetrize) const {
  if (!symmetrize) return clock_.interrupted() || clock_.overdue();
  return clock_.must_stop() ||
         clock_.remaining() < seconds_per_block_ * static_cast<double>(blocks_left_);
}

void exact_pass::redistribute(const leader_optimum& optimum) {
  const buffer<i64> reduced_leaders(on_, optimum.reduced_leaders);
  kernels_for<exact_pass_kernels>(on_).spread(on_, {n_ * n_, n_},
                                              {duals(), reduced_leaders.data()});
}

template <class T>
void exact_pass::sort_blocks(const product_costs<T>& host) {
  const buffer<i32> flows(on_, sorted_others(host.a, n_, std::less()));
  const buffer<i32> distances(on_, sorted_others(host.b, n_, std::greater()));
  const auto& local = std::get<product_costs<T>>(costs_.local());
  kernels_for<monge_kernels<T>>(on_).solve(on_, {n_, 4 * n_ * n_},
                                           {local, duals(), flows.data(), distances.data()});
}

void exact_pass::solve_blocks(i64 count, bool symmetrize, effort how) {
  blocks_left_ = count;
  on_.split_batch(count, 8 * n_ * n_, [&](const executor& each, i64 first, i64 last) {
    solve_range(each, first, last, symmetrize, how);
  });
}

void exact_pass::solve_range(const executor& on, i64 first, i64 last, bool symmetrize,
                             effort how) const {
  const i64 m = n_ - 1;
  const i64 chunk = blocks_per_chunk(on, n_);
  const buffer<i64> blocks(on, chunk * m * m);
  const buffer<i64> row_duals(on, chunk * m);
  const buffer<i64> column_duals(on, chunk * m);
  for (; first < last; first += chunk) {
    const i64 count = std::min(chunk, last - first);
    const auto form = [&]<class Costs>(const Costs& costs) {
      kernels_for<block_kernels<Costs>>(on).form(
          on, {count * m, m}, {costs, duals(), first, symmetrize, blocks.data()});
    };
    std::visit(form, costs_.local());
    const auto batch = square_batch(blocks.data(), count, static_cast<int>(m));
    const batch_answer<i64> answer{.rows = m,
                                   .columns = m,
                                   .statuses = statuses_.data() + first,
                                   .row_duals = row_duals.data(),
                                   .column_duals = column_duals.data()};
    const bool hurries = how == effort::full && must_hurry(symmetrize);
    if (hurries) cut_short_ = true;
    if (seconds_per_block_ > 0) blocks_left_ -= count;
    if (how == effort::quick || hurries) {
      reduce_lap(on, batch, answer);
    } else {
      solve_lap(on, block_engine(), batch, answer);
    }
    kernels_for<exact_pass_kernels>(on).absorb(
        on, {count, m}, {duals(), first, row_duals.data(), column_duals.data()});
  }
}

leader_optimum exact_pass::solve_leaders(const status* statuses) {
  const buffer<i64> raises(on_, n_ * n_);
  kernels_for<exact_pass_kernels>(on_).raise(on_, {n_, n_ * n_},
                                             {duals(), statuses, raises.data()});
  std::vector<i64> leaders = raises.to_host();
  if (std::ranges::count(leaders, infinity<i64>) > 0)
    throw internal_error("a block left the engines' range");
  std::ranges::transform(leaders, costs_.leaders(), leaders.begin(), std::plus());
  return solve_leader_matrix(on_.host(), std::move(leaders), costs_.n(), block_engine());
}

}  // namespace admit::detail
