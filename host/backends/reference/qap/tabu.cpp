#include "kernels/qap/tabu.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

/// What swapping r and s adds to the cost, from the terms that involve either.
template <class Real>
Real change_of(const tabu_costs<Real>& costs, const std::vector<i32>& p, int r, int s) {
  const auto terms = [&](int j, int l) {
    Real sum = costs.leaders[r * costs.pitch + j] + costs.leaders[s * costs.pitch + l] +
               costs.pair(r, j, s, l);
    for (int k = 0; k < costs.n; ++k) {
      if (k != r && k != s) sum += costs.pair(r, j, k, p[k]) + costs.pair(s, l, k, p[k]);
    }
    return sum;
  };
  return terms(p[s], p[r]) - terms(p[r], p[s]);
}

template <class Real>
void search_from_each(const executor& /*on*/, const tabu_batch<Real>& batch) {
  const int n = batch.costs.n;
  for (i64 search = 0; search < batch.count; ++search) {
    i32* best = batch.permutations + search * n;
    std::vector<i32> p(best, best + n);
    std::vector<int> barred_until(i64{n} * n);
    Real above_best = 0;
    for (int move = 1; move <= batch.moves; ++move) {
      throw_if_stopped();
      std::tuple<Real, int, int> choice{infinity<Real>, 0, 0};
      for (int r = 0; r < n; ++r) {
        for (int s = r + 1; s < n; ++s) {
          const Real change = change_of(batch.costs, p, r, s);
          const bool tabu =
              barred_until[r * n + p[s]] >= move && barred_until[s * n + p[r]] >= move;
          if (!tabu || above_best + change < 0) choice = std::min(choice, {change, r, s});
        }
      }
      const auto [change, r, s] = choice;
      if (r == s) continue;
      barred_until[r * n + p[r]] = move + batch.tenure(search, move, 0);
      barred_until[s * n + p[s]] = move + batch.tenure(search, move, 1);
      std::swap(p[r], p[s]);
      if (above_best + change < 0) std::ranges::copy(p, best);
      above_best = std::max<Real>(above_best + change, 0);
    }
  }
}

}  // namespace

template <class Real>
tabu_kernels<Real> tabu_kernels<Real>::reference() {
  return {search_from_each};
}
template tabu_kernels<float> tabu_kernels<float>::reference();
template tabu_kernels<double> tabu_kernels<double>::reference();

}  // namespace admit::detail
