#include "kernels/fused.hpp"

#include <algorithm>
#include <bit>
#include <vector>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/fused.cpp"
#include <hwy/foreach_target.h>

#include "simd/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

/// Up to this many entries a problem is widened once. A larger one is read a row at a time, so
/// that the working memory stays O(n).
constexpr i64 max_packed_entries = i64{1} << 18;

/// One thread's solver, reused from problem to problem.
///
/// The scan keeps no predecessors and no marks. A finished column gets the distance `far` and the
/// dual -`far`, which keep it out of every later minimum, and the few predecessors on the final
/// path are found again afterwards.
template <class T>
class path_solver {
 public:
  path_solver(const executor& on, const cost_batch<T>& costs)
      : costs_(costs),
        pitch_(static_cast<int>(round_up(costs.columns, 2 * lanes))),
        packed_(i64{costs.rows} * pitch_ <= max_packed_entries),
        entries_(on, i64{packed_ ? costs.rows : 1} * pitch_),
        v_(on, pitch_),
        distance_(on, pitch_),
        u_(costs.rows),
        column_of_(costs.rows),
        row_of_(costs.columns),
        visits_(costs.rows + 1) {
    entries_.clear();
  }

  void solve(i64 problem, const batch_answer<wide_t<T>>& out) {
    problem_ = problem;
    std::ranges::fill(column_of_, -1);
    std::ranges::fill(row_of_, -1);
    status outcome = reduce();
    for (int row = 0; outcome == status::optimal && row < costs_.rows; ++row) {
      if (!match(row)) outcome = status::infeasible;
    }
    write_answer(costs_, problem, outcome,
                 {column_of_.data(), row_of_.data(), u_.data(), v_.data()}, out);
  }

 private:
  using wide = wide_t<T>;
  static constexpr int lanes = wide_lanes<wide>;
  static constexpr wide far = std::is_integral_v<wide> ? wide(i64{1} << 62) : infinity<wide>;

  /// A scanned row, and the column that was nearest after its scan.
  struct visit {
    int row;
    int column;
    wide offset;  ///< The row's distance less its dual.
    wide reach;   ///< The column's distance.
    wide dual;    ///< The column's v.
  };

  wide* slot(int i) { return entries_.data() + (packed_ ? i64{i} * pitch_ : 0); }
  const wide* row(int i) {
    if (!packed_) load_row(costs_, problem_, i, slot(i));
    return slot(i);
  }

  status reduce() {
    const bool square = costs_.rows == costs_.columns;
    wide* v = v_.data();
    std::fill(v, v + costs_.columns, square ? infinity<wide> : 0);
    std::fill(v + costs_.columns, v + pitch_, -far);
    status outcome = status::optimal;
    for (int i = 0; i < costs_.rows; ++i) {
      load_row(costs_, problem_, i, slot(i));
      const status found = check_row(costs_, slot(i), u_[i]);
      if (found == status::invalid) return found;
      if (found == status::infeasible) outcome = found;
      if (square && found == status::optimal) lower_to(v, slot(i), u_[i], costs_.columns);
    }
    return std::any_of(v, v + costs_.columns, is_forbidden<wide>) ? status::infeasible : outcome;
  }

  /// Shortens the distances through one row, and returns the least of them.
  template <bool First>
  HWY_INLINE wide scan(const wide* costs, wide offset) {
    const wide_tag<wide> tag;
    const wide* v = v_.data();
    wide* distance = distance_.data();
    const auto shift = hn::Set(tag, offset);
    const auto relax = [&](int j) HWY_ATTR {
      auto reach = hn::Add(hn::Sub(hn::Load(tag, costs + j), hn::Load(tag, v + j)), shift);
      if constexpr (!First) reach = hn::Min(reach, hn::Load(tag, distance + j));
      hn::Store(reach, tag, distance + j);
      return reach;
    };
    auto least = hn::Set(tag, far);
    for (int j = 0, end = pitch_; j < end; j += 2 * lanes) {
      least = hn::Min(least, hn::Min(relax(j), relax(j + lanes)));
    }
    return least_lane(tag, least);
  }

  /// The lowest free column at this distance, else the lowest of all.
  HWY_INLINE int column_at(wide reach) const {
    const wide_tag<wide> tag;
    const wide* distance = distance_.data();
    const auto wanted = hn::Set(tag, reach);
    int lowest = -1;
    for (int first = 0; first < pitch_; first += 64) {
      u64 hits = 0;
      for (int bit = 0, count = std::min(64, pitch_ - first); bit < count; bit += lanes) {
        hits |= u64{bits_of(tag, hn::Eq(hn::Load(tag, distance + first + bit), wanted))} << bit;
      }
      for (; hits != 0; hits &= hits - 1) {
        const int j = first + std::countr_zero(hits);
        if (row_of_[j] < 0) return j;
        if (lowest < 0) lowest = j;
      }
    }
    return lowest;
  }

  /// Dijkstra's search from a free row to the nearest free column.
  bool match(int start) {
    wide* v = v_.data();
    wide reach = 0;
    int count = 0;
    for (int i = start; i >= 0; ++count) {
      const wide offset = reach - u_[i];
      reach = count == 0 ? scan<true>(row(i), offset) : scan<false>(row(i), offset);
      if (is_forbidden(reach)) return false;
      const int j = column_at(reach);
      visits_[count] = {i, j, offset, reach, v[j]};
      v[j] = -far;
      distance_.data()[j] = far;
      i = row_of_[j];
    }

    u_[start] += reach;
    for (int at = 0; at < count; ++at) {
      const visit& step = visits_[at];
      v[step.column] = step.dual - (reach - step.reach);
      if (at + 1 < count) u_[visits_[at + 1].row] += reach - step.reach;
    }
    int at = count;
    augment(column_of_.data(), row_of_.data(), visits_[count - 1].column, [&](int /*column*/) {
      at = first_to_reach(at - 1);
      return visits_[at].row;
    });
    return true;
  }

  /// The first scan that gave the column of visit `last` its final distance. It repeats the scan's
  /// arithmetic, so equality is exact.
  [[nodiscard]] int first_to_reach(int last) const {
    const visit& target = visits_[last];
    for (int at = 0; at < last; ++at) {
      const visit& step = visits_[at];
      const wide cost = packed_ ? entries_.data()[i64{step.row} * pitch_ + target.column]
                                : costs_.at(problem_, step.row, target.column);
      if ((cost - target.dual) + step.offset == target.reach) return at;
    }
    return last;
  }

  cost_batch<T> costs_;
  i64 problem_ = 0;
  int pitch_;
  bool packed_;
  buffer<wide> entries_;
  buffer<wide> v_;
  buffer<wide> distance_;
  std::vector<wide> u_;
  std::vector<i32> column_of_;
  std::vector<i32> row_of_;
  std::vector<visit> visits_;
};

template <class T>
void solve_range(const executor& on, const cost_batch<T>& costs, const batch_answer<wide_t<T>>& out,
                 i64 first, i64 last) {
  path_solver<T> solver(on, costs);
  for (i64 problem = first; problem < last; ++problem) solver.solve(problem, out);
}

template <class T>
void solve(const executor& on, const cost_batch<T>& costs, const batch_answer<wide_t<T>>& out) {
  parallel_for(on.threads(), costs.count, i64{8} * costs.rows * costs.columns,
               [&](i64 first, i64 last) { solve_range(on, costs, out, first, last); });
}

}  // namespace

for_all_costs<fused_kernels> fused_tables() {
  return {{solve<i32>}, {solve<i64>}, {solve<float>}, {solve<double>}};
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(fused_tables);

template <class T>
fused_kernels<T> fused_kernels<T>::simd() {
  return std::get<fused_kernels<T>>(HWY_DYNAMIC_DISPATCH(fused_tables)());
}
#define ADMIT_INSTANTIATE(T) template fused_kernels<T> fused_kernels<T>::simd()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);

}  // namespace admit::detail
#endif
