#include "solvers/qap/tree/tight_search.hpp"

#include <algorithm>

#include "model/conclusion.hpp"
#include "solvers/qap/values.hpp"

namespace admit::detail {
namespace {

/// A free facility at a free location, with its reduced leader and its pairs with the fixed ones.
struct live_pair {
  i64 cost;
  i32 row;
  i32 column;
};

template <class Costs>
class tight_search {
 public:
  tight_search(const fixed_costs& costs, const Costs& entries, const qap_storage& problem,
               const qap_certificate& duals, double work, incumbent& best)
      : costs_(costs),
        entries_(entries),
        problem_(problem),
        duals_(duals),
        best_(best),
        n_(costs.n()),
        total_(total_of(duals)),
        work_(work),
        permutation_(n_),
        levels_(n_ + 1),
        least_(2 * n_),
        counts_(2 * n_) {}

  void run() {
    // Rounding leaves the duals of real costs this much short of their optimum.
    const i64 rounding = best_.scale().step > 0 ? 0 : 8 * n_ * n_ * n_;
    i128 slack = std::max<i128>(best_.proved() - total_, 0) + rounding;
    while (!best_.settled() && slack < greatest_total / 4) {
      const i64 step = std::max<i64>(best_.scale().step, 1);
      target_ = total_ + slack + ((-(total_ + slack)) % step + step) % step;
      least_excess_ = huge;
      load_leaders();
      if (!descend(0, 0)) return;
      const i128 beyond = std::min(total_ + least_excess_, i128{best_.cutoff()} + 1);
      best_.raise_bound(beyond);
      slack = std::max(beyond - total_, 2 * slack);
    }
  }

 private:
  /// What an assignment of interest may cost beyond the bound.
  [[nodiscard]] i64 room() const {
    return static_cast<i64>(std::min<i128>(target_, best_.cutoff()) - total_);
  }
  [[nodiscard]] i64 taken(i64 i, i64 j, i64 k, i64 l) const {
    return duals_.block_rows[(i * n_ + j) * n_ + k] + duals_.block_columns[(i * n_ + j) * n_ + l];
  }
  /// Notes the least cost that was ever too much, below which the pass has seen everything.
  bool exceeds(i128 cost, i64 most) {
    if (cost > most) least_excess_ = std::min(least_excess_, cost);
    return cost > most;
  }

  void load_leaders() {
    levels_[0].clear();
    for (i32 i = 0; i < n_; ++i) {
      for (i32 j = 0; j < n_; ++j) {
        i64 left = costs_.leaders()[i * n_ + j] - duals_.leader_rows[i] - duals_.leader_columns[j];
        for (i64 q = 0, first = (i * n_ + j) * n_; q < n_; ++q)
          left += (q == i ? 0 : duals_.block_rows[first + q]) +
                  (q == j ? 0 : duals_.block_columns[first + q]);
        if (!exceeds(left, room())) levels_[0].push_back({left, i, j});
      }
    }
    work_ -= static_cast<double>(n_ * n_ * n_) / 4;
  }

  /// Reduces the rows and the columns, and adds that to `spent`. Returns the line with the fewest
  /// pairs, a column counting from n on, or -1 if one has none or the sum is too much.
  i64 reduce(std::vector<live_pair>& live, i64 open, i64& spent) {
    std::ranges::fill(least_, infinity<i64>);
    std::ranges::fill(counts_, 0);
    for (const bool columns : {false, true}) {
      const auto line = [&](const live_pair& pair) {
        return columns ? n_ + pair.column : pair.row;
      };
      for (const live_pair& pair : live) {
        least_[line(pair)] = std::min(least_[line(pair)], pair.cost);
        ++counts_[line(pair)];
      }
      i128 sum = spent;
      i64 lines = 0;
      for (i64 at = columns ? n_ : 0, end = at + n_; at < end; ++at) {
        sum += counts_[at] > 0 ? least_[at] : 0;
        lines += counts_[at] > 0 ? 1 : 0;
      }
      if (lines < open || exceeds(sum, room())) return -1;
      spent = static_cast<i64>(sum);
      for (live_pair& pair : live) pair.cost -= least_[line(pair)];
    }
    return std::ranges::min_element(counts_, {}, [](u32 count) { return count - 1; }) -
           counts_.begin();
  }

  /// Returns false once the work is spent.
  bool descend(i64 depth, i64 spent) {
    if (depth == n_) {
      offer(costs_, problem_, permutation_, best_);

      return true;
    }
    std::vector<live_pair>& live = levels_[depth];
    const i64 line = reduce(live, n_ - depth, spent);
    if (line < 0) return true;
    std::vector<live_pair> choices;
    std::ranges::copy_if(live, std::back_inserter(choices), [&](const live_pair& pair) {
      return pair.row == line || n_ + pair.column == line;
    });
    std::ranges::stable_sort(choices, {}, &live_pair::cost);
    for (const auto [cost, i, j] : choices) {
      const i64 most = room();
      if (exceeds(spent + cost, most)) break;
      work_ -= static_cast<double>(std::ssize(live) + n_);
      if (work_ < 0) return false;
      throw_if_stopped();
      permutation_[i] = j;
      std::vector<live_pair>& next = levels_[depth + 1];
      next.clear();
      for (const auto [rest, k, l] : live) {
        if (k == i || l == j) continue;
        const auto row = entries_.line_at(i, j, k);
        const i64 more =
            rest + row.entry(l) + row.complement(l) - taken(i, j, k, l) - taken(k, l, i, j);
        if (!exceeds(i128{spent} + cost + more, most)) next.push_back({more, k, l});
      }
      if (!descend(depth + 1, spent + cost)) return false;
    }
    return true;
  }

  const fixed_costs& costs_;
  Costs entries_;
  const qap_storage& problem_;
  const qap_certificate& duals_;
  incumbent& best_;
  i64 n_;
  i128 total_;
  double work_;
  i128 target_ = 0;
  i128 least_excess_ = huge;
  std::vector<i32> permutation_;
  std::vector<std::vector<live_pair>> levels_;
  std::vector<i64> least_;
  std::vector<u32> counts_;
};

}  // namespace

void search_at_bound(const fixed_costs& costs, const qap_storage& problem,
                     const qap_certificate& duals, double work, incumbent& best) {
  std::visit(
      [&](const auto& entries) { tight_search(costs, entries, problem, duals, work, best).run(); },
      costs.host());
}

}  // namespace admit::detail
