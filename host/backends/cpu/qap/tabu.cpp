/// For products of matrices, a move changes every other swap's cost by a product of two
/// differences. So the table of those is updated and searched in one pass, and only two of its
/// lines are made anew.
#include "kernels/qap/tabu.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

#include "runtime/buffer.hpp"
#include "runtime/parallel.hpp"
#include "runtime/run_clock.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/qap/tabu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real, int Terms>
class tabu_search {
 public:
  tabu_search(const executor& on, const tabu_batch<Real>& batch)
      : batch_(batch),
        costs_(batch.costs),
        n_(costs_.n),
        pitch_(costs_.pitch),
        room_(on, (4 * n_ + 3 * Terms + 1) * pitch_),
        p_(n_) {}

  void run(i64 search) {
    i32* best = batch_.permutations + search * n_;
    start(best);
    Real excess = 0;
    for (int move = 1; move <= batch_.moves; ++move) {
      const auto [r, s] = update_and_choose(static_cast<Real>(move), -excess);
      std::fill_n(flow_steps_, 3 * Terms * pitch_, 0);
      if (r < 0) continue;
      excess += changes_[r * pitch_ + s];
      barred_[r * pitch_ + p_[r]] = static_cast<Real>(move + batch_.tenure(search, move, 0));
      barred_[s * pitch_ + p_[s]] = static_cast<Real>(move + batch_.tenure(search, move, 1));
      swap(r, s);
      if (excess < 0) std::ranges::copy(p_, best);
      excess = std::max<Real>(excess, 0);
    }
  }

 private:
  using tag_type = hn::CappedTag<Real, 16>;
  using vector = hn::Vec<tag_type>;
  static constexpr tag_type tag{};
  static constexpr i64 lanes = hn::MaxLanes(tag);

  [[nodiscard]] const Real* flows(i64 term, i64 k) const {
    return costs_.flows + (term * n_ + k) * pitch_;
  }
  [[nodiscard]] const Real* distances(i64 term, i64 l) const {
    return costs_.distances + (term * n_ + l) * pitch_;
  }

  /// Adds the outer product of two rows to `placed_`.
  HWY_INLINE void add_product(const Real* down, const Real* across) const {
    for (i64 j = 0, n = n_, pitch = pitch_; j < n; j += lanes) {
      const vector factor = hn::Load(tag, across + j);
      Real* out = placed_ + j;
      for (i64 i = 0; i < n; ++i)
        hn::Store(hn::MulAdd(hn::Set(tag, down[i]), factor, hn::Load(tag, out + i * pitch)), tag,
                  out + i * pitch);
    }
  }

  void start(const i32* permutation) {
    room_.clear();
    std::copy_n(permutation, n_, p_.begin());
    std::copy_n(costs_.leaders, n_ * pitch_, placed_);
    std::fill_n(changes_, n_ * pitch_, infinity<Real>);
    for (i64 at = 0; at < Terms * n_; ++at)
      add_product(flows(at / n_, at % n_), distances(at / n_, p_[at % n_]));
    for (i64 i = 0; i < n_; ++i) current_[i] = placed_[i * pitch_ + p_[i]];
    for (i64 r = 0; r < n_; ++r) renew(r);
  }

  /// The swaps of r, less what the next update will add to them.
  HWY_INLINE void renew(i64 r) const {
    const i64 pitch = pitch_;
    const i32* p = p_.data();
    const i64 at = p[r];
    const auto renew_one = [&](i64 t, i64 place) {
      Real change = placed_[r * pitch + p[t]] + placed_[t * pitch + at] - current_[r] - current_[t];
      for (i64 term = 0; term < Terms; ++term) {
        change +=
            flows(term, r)[t] * (distances(term, at)[p[t]] + distances(Terms - 1 - term, at)[p[t]]);
        change += (flow_steps_[term * pitch + r] - flow_steps_[term * pitch + t]) *
                  (facility_steps_[term * pitch + r] - facility_steps_[term * pitch + t]);
      }
      changes_[place] = change;
      until_[place] = std::min(barred_[r * pitch + p[t]], barred_[t * pitch + at]);
    };
    for (i64 t = 0; t < r; ++t) renew_one(t, t * pitch + r);
    for (i64 t = r + 1, n = n_; t < n; ++t) renew_one(t, r * pitch + t);
  }

  HWY_INLINE void swap(i64 r, i64 s) {
    for (i64 term = 0; term < Terms; ++term) {
      Real* down = flow_steps_ + term * pitch_;
      Real* across = distance_steps_ + term * pitch_;
      for (i64 j = 0; j < n_; j += lanes) {
        hn::Store(hn::Sub(hn::Load(tag, flows(term, r) + j), hn::Load(tag, flows(term, s) + j)),
                  tag, down + j);
        hn::Store(hn::Sub(hn::Load(tag, distances(term, p_[s]) + j),
                          hn::Load(tag, distances(term, p_[r]) + j)),
                  tag, across + j);
      }
      add_product(down, across);
    }
    std::swap(p_[r], p_[s]);
    for (i64 i = 0; i < n_; ++i) {
      current_[i] = placed_[i * pitch_ + p_[i]];
      for (i64 term = 0; term < Terms; ++term)
        facility_steps_[term * pitch_ + i] = distance_steps_[term * pitch_ + p_[i]];
    }
    renew(r);
    renew(s);
  }

  /// The best swap that is not barred or that changes the cost by less than `record`.
  HWY_INLINE std::pair<i64, i64> update_and_choose(Real move, Real record) const {
    Real least = infinity<Real>;
    std::pair<i64, i64> found{-1, -1};
    const i64 pitch = pitch_;
    for (i64 first = 0; first < n_; first += lanes) {
      vector steps[2 * Terms];
      for (i64 term = 0; term < Terms; ++term) {
        steps[2 * term] = hn::Load(tag, flow_steps_ + term * pitch + first);
        steps[2 * term + 1] = hn::Load(tag, facility_steps_ + term * pitch + first);
      }
      vector best = hn::Set(tag, infinity<Real>);
      vector rows = hn::Zero(tag);
      vector row = hn::Zero(tag);
      for (i64 i = 0, end = std::min(first + lanes, n_) - 1; i < end;
           ++i, row = hn::Add(row, hn::Set(tag, 1))) {
        vector change = hn::Load(tag, changes_ + i * pitch + first);
        for (i64 term = 0; term < Terms; ++term) {
          change = hn::NegMulAdd(
              hn::Sub(hn::Set(tag, flow_steps_[term * pitch + i]), steps[2 * term]),
              hn::Sub(hn::Set(tag, facility_steps_[term * pitch + i]), steps[2 * term + 1]),
              change);
        }
        hn::Store(change, tag, changes_ + i * pitch + first);
        const auto open =
            hn::Or(hn::Lt(hn::Load(tag, until_ + i * pitch + first), hn::Set(tag, move)),
                   hn::Lt(change, hn::Set(tag, record)));
        change = hn::IfThenElse(open, change, hn::Set(tag, infinity<Real>));
        rows = hn::IfThenElse(hn::Lt(change, best), row, rows);
        best = hn::Min(best, change);
      }
      const vector lowest = hn::MinOfLanes(tag, best);
      if (!(hn::GetLane(lowest) < least)) continue;
      least = hn::GetLane(lowest);
      alignas(64) Real each[lanes];
      hn::Store(rows, tag, each);
      const i64 lane = std::max<i64>(hn::FindFirstTrue(tag, hn::Eq(best, lowest)), 0);
      found = {static_cast<i64>(each[lane]), first + lane};
    }
    return found;
  }

  const tabu_batch<Real>& batch_;
  tabu_costs<Real> costs_;
  i64 n_;
  i64 pitch_;
  buffer<Real> room_;
  std::vector<i32> p_;
  Real* placed_ = room_.data();
  Real* barred_ = placed_ + n_ * pitch_;
  Real* changes_ = barred_ + n_ * pitch_;  ///< Infinite unless r < s.
  Real* until_ = changes_ + n_ * pitch_;
  Real* current_ = until_ + n_ * pitch_;
  Real* flow_steps_ = current_ + pitch_;
  Real* distance_steps_ = flow_steps_ + Terms * pitch_;
  Real* facility_steps_ = distance_steps_ + Terms * pitch_;  ///< `distance_steps_` by facility.
};

/// `placed` holds each facility's cost at each location beside the others, and `barred` the move
/// until which it may not go there.
template <class Real>
void search_stored_pairs(const tabu_batch<Real>& batch, i64 search) {
  const tabu_costs<Real>& costs = batch.costs;
  const i64 n = costs.n;
  i32* best = batch.permutations + search * n;
  std::vector<i32> p(best, best + n);
  std::vector<Real> placed(n * n);
  std::vector<i32> barred(n * n);
  const auto pairs_of = [&](i64 k, i64 l) { return costs.pairs + (k * n + l) * n * n; };
  for (i64 at = 0; at < n * n; ++at) placed[at] = costs.leaders[at / n * costs.pitch + at % n];
  for (i64 k = 0; k < n; ++k)
    std::transform(placed.begin(), placed.end(), pairs_of(k, p[k]), placed.begin(), std::plus());
  Real excess = 0;  // Over the best so far.
  for (int move = 1; move <= batch.moves; ++move) {
    throw_if_stopped();
    std::tuple<Real, i64, i64> choice{infinity<Real>, 0, 0};
    for (i64 r = 0; r < n; ++r) {
      for (i64 s = r + 1; s < n; ++s) {
        const Real change = placed[r * n + p[s]] + placed[s * n + p[r]] - placed[r * n + p[r]] -
                            placed[s * n + p[s]] + pairs_of(s, p[s])[r * n + p[r]] +
                            pairs_of(s, p[r])[r * n + p[s]];
        if (change < std::get<0>(choice) &&
            (std::min(barred[r * n + p[s]], barred[s * n + p[r]]) < move || change < -excess))
          choice = {change, r, s};
      }
    }
    const auto [change, r, s] = choice;
    if (r == s) continue;
    const std::array blocks{pairs_of(r, p[s]), pairs_of(s, p[r]), pairs_of(r, p[r]),
                            pairs_of(s, p[s])};
    for (i64 at = 0; at < n * n; ++at)
      placed[at] += blocks[0][at] + blocks[1][at] - blocks[2][at] - blocks[3][at];
    barred[r * n + p[r]] = move + batch.tenure(search, move, 0);
    barred[s * n + p[s]] = move + batch.tenure(search, move, 1);
    std::swap(p[r], p[s]);
    if (excess + change < 0) std::ranges::copy(p, best);
    excess = std::max<Real>(excess + change, 0);
  }
}

template <class Real>
void search(const executor& on, const tabu_batch<Real>& batch) {
  parallel_for(on.threads(), batch.count, i64{batch.costs.n} * batch.costs.n * batch.moves,
               [&](i64 first, i64 last) {
                 for (i64 at = first; at < last; ++at) {
                   if (batch.costs.terms == 0) search_stored_pairs(batch, at);
                   if (batch.costs.terms == 1) tabu_search<Real, 1>(on, batch).run(at);
                   if (batch.costs.terms == 2) tabu_search<Real, 2>(on, batch).run(at);
                 }
               });
}

}  // namespace

std::tuple<tabu_kernels<float>, tabu_kernels<double>> tabu_tables() {
  return {{search<float>}, {search<double>}};
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(tabu_tables);

template <class Real>
tabu_kernels<Real> tabu_kernels<Real>::cpu() {
  return std::get<tabu_kernels<Real>>(HWY_DYNAMIC_DISPATCH(tabu_tables)());
}
template tabu_kernels<float> tabu_kernels<float>::cpu();
template tabu_kernels<double> tabu_kernels<double>::cpu();

}  // namespace admit::detail
#endif
