#include "qap/descent.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace admit::detail {
namespace {

/// A sweep takes O(n³). Few instances need more than ten.
constexpr int most_sweeps = 32;

template <class Costs>
class swapper {
 public:
  swapper(const Costs& costs, const std::vector<i64>& leaders, std::span<i32> p)
      : costs_(costs), leaders_(leaders), p_(p), n_(static_cast<int>(p.size())) {}

  bool sweep() {
    bool improved = false;
    for (int r = 0; r < n_; ++r) {
      for (int s = r + 1; s < n_; ++s) {
        if (share_of(r, p_[s], s, p_[r]) >= share_of(r, p_[r], s, p_[s])) continue;
        std::swap(p_[r], p_[s]);
        improved = true;
      }
    }
    return improved;
  }

 private:
  [[nodiscard]] i64 leader(i64 i, int j) const { return leaders_[i * n_ + j]; }
  [[nodiscard]] i64 pair(int i, int j, int k, int l) const {
    const auto line = costs_.line_at(i, j, k);
    return line.entry(l) + line.complement(l);
  }

  /// All terms that involve r → j or s → l, with the others where they are.
  [[nodiscard]] i64 share_of(int r, int j, int s, int l) const {
    i64 sum = leader(r, j) + leader(s, l) + pair(r, j, s, l);
    for (int k = 0; k < n_; ++k) {
      if (k != r && k != s) sum += pair(r, j, k, p_[k]) + pair(s, l, k, p_[k]);
    }
    return sum;
  }

  Costs costs_;
  const std::vector<i64>& leaders_;
  std::span<i32> p_;
  int n_;
};

}  // namespace

i128 descend(const fixed_costs& costs, std::span<i32> permutation) {
  const auto run = [&](const auto& entries) {
    swapper search(entries, costs.leaders(), permutation);
    for (int sweep = 0; sweep < most_sweeps && search.sweep(); ++sweep) {
    }
  };
  std::visit(run, costs.host());
  return value_of(costs, permutation);
}

i128 value_of(const fixed_costs& costs, std::span<const i32> permutation) {
  const auto add = [&](const auto& entries) {
    i128 sum = 0;
    for (i64 i = 0, n = costs.n(); i < n; ++i) {
      sum += costs.leaders()[i * n + permutation[i]];
      for (i64 k = 0; k < i; ++k) {
        const auto line = entries.line_at(i, permutation[i], k);
        sum += line.entry(permutation[k]) + line.complement(permutation[k]);
      }
    }
    return sum;
  };
  return std::visit(add, costs.host());
}

i64 common_step(const fixed_costs& costs) {
  const i64 n = costs.n();
  const i64 least = i64{1} << costs.scale_exponent();
  i64 step = 0;
  const auto take = [&](i64 cost) {
    step = step != 0 && cost % step == 0 ? step : std::gcd(step, cost);
  };
  for (const i64 leader : costs.leaders()) take(leader < costs.limit() ? leader : 0);
  const auto take_pairs = [&](const auto& entries) {
    for (i64 at = 0; at < n * n * n && step != least; ++at) {
      const i64 j = at / n % n;
      const auto line = entries.line_at(at / n / n, j, at % n);
      for (int l = 0; at % n < at / n / n && l < n; ++l) {
        if (l != j && std::max(line.entry(l), line.complement(l)) < costs.limit())
          take(line.entry(l) + line.complement(l));
      }
    }
  };
  std::visit(take_pairs, costs.host());
  return std::max(step, least);
}

double sum_of_sizes(const qap_storage& problem, std::span<const i32> permutation) {
  const auto add = [n = i64{problem.n}, p = permutation](const auto& arrays) {
    double sum = 0;
    for (i64 i = 0; i < n; ++i) {
      if (!arrays.linear.empty()) sum += std::abs(static_cast<double>(arrays.linear[i * n + p[i]]));
      for (i64 k = 0; k < n; ++k) {
        sum += std::abs(static_cast<double>(arrays.d.empty()
                                                ? arrays.a[i * n + k] * arrays.b[p[i] * n + p[k]]
                                                : arrays.d[((i * n + p[i]) * n + k) * n + p[k]]));
      }
    }
    return sum;
  };
  return std::visit(add, problem.arrays);
}

}  // namespace admit::detail
