#include "solvers/qap/heuristics/descent.hpp"
#include "runtime/run_clock.hpp"

#include <utility>

namespace admit::detail {
namespace {

/// A sweep takes O(n³). Few instances need more than ten.
constexpr int most_sweeps = 32;
/// The terms that all sweeps together may read: under a second's work.
constexpr i64 most_terms = i64{1} << 26;

template <class Costs>
class swapper {
 public:
  swapper(const Costs& costs, const std::vector<i64>& leaders, std::span<i32> p)
      : costs_(costs), leaders_(leaders), p_(p), n_(static_cast<int>(p.size())) {}

  bool sweep() {
    bool improved = false;
    for (int r = 0; r < n_ && terms_ < most_terms; ++r) {
      throw_if_stopped();
      terms_ += i64{n_} * (n_ - r);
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
  i64 terms_ = 0;
};

}  // namespace

void descend(const fixed_costs& costs, std::span<i32> permutation) {
  const auto run = [&](const auto& entries) {
    swapper search(entries, costs.leaders(), permutation);
    for (int sweep = 0; sweep < most_sweeps && search.sweep(); ++sweep) {
    }
  };
  std::visit(run, costs.host());
}

}  // namespace admit::detail
