#include "kernels/lap/shortest_paths.hpp"

#include <algorithm>
#include <bit>
#include <vector>

#include "backends/cpu/dispatch.hpp"
#include "runtime/buffer.hpp"
#include "runtime/parallel.hpp"
#include "runtime/run_clock.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/lap/shortest_paths.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/lap/rows-inl.hpp"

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
  path_solver(const executor& on, int rows, int columns)
      : packed_(rows * round_up(columns, 2 * lanes) <= max_packed_entries) {
    const i64 pitch = round_up(columns, 2 * lanes);
    // Allocating would take as long as solving a tiny problem does, so those stay in `inline_`.
    const auto lay_out = [&](std::byte* first) {
      i64 used = 0;
      const auto take = [&]<class Item>(std::span<Item>& array, i64 count) {
        if (first != nullptr) array = {reinterpret_cast<Item*>(first + used), std::size_t(count)};
        used += round_up(count * static_cast<i64>(sizeof(Item)), 64);
      };
      take(entries_, (packed_ ? rows : 1) * pitch);
      take(v_, pitch);
      take(distance_, pitch);
      take(u_, rows);
      take(column_of_, rows);
      take(row_of_, columns);
      take(free_, ceil_div(pitch, 64));
      take(visits_, rows + 1);
      return used;
    };
    if (const i64 bytes = lay_out(nullptr); bytes > std::ssize(inline_)) heap_ = {on, bytes};
    lay_out(heap_.size() > 0 ? heap_.data() : inline_.data());
  }

  void solve(const cost_matrix<T>& costs, const batch_answer<wide_t<T>>& out) {
    costs_ = costs;
    pitch_ = static_cast<int>(round_up(costs.columns, 2 * lanes));
    std::ranges::fill(column_of_, -1);
    std::ranges::fill(row_of_, -1);
    std::ranges::fill(free_, ~u64{0});
    status outcome = costs.rows < 0 ? status::invalid : reduce();
    if (outcome == status::optimal && !match_all()) outcome = status::infeasible;
    write_answer(costs_, outcome, {column_of_.data(), row_of_.data(), u_.data(), v_.data()}, out);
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
    if (wide least = 0; !packed_) load_row(costs_, i, slot(i), least);
    return slot(i);
  }

  status reduce() {
    const bool square = costs_.reduces_columns();
    wide* v = v_.data();
    std::fill(v, v + costs_.columns, square ? infinity<wide> : 0);
    std::fill(v + costs_.columns, v + pitch_, -far);
    status outcome = status::optimal;
    for (int i = 0; i < costs_.rows; ++i) {
      const status found = load_row(costs_, i, slot(i), u_[i]);
      std::fill(slot(i) + round_up(costs_.columns, lanes), slot(i) + pitch_, 0);
      if (found == status::invalid) return found;
      if (found == status::infeasible) outcome = found;
      if (square && found == status::optimal) lower_to(v, slot(i), u_[i], costs_.columns);
    }
    return std::any_of(v, v + costs_.columns, is_forbidden<wide>) ? status::infeasible : outcome;
  }

  /// Shortens the distances through one row, and returns the least of them.
  template <bool First>
  static HWY_INLINE wide scan(const wide* costs, wide offset, const wide* v, wide* distance,
                              int pitch) {
    const wide_tag<wide> tag;
    const auto shift = hn::Set(tag, offset);
    const auto relax = [&](int j) HWY_ATTR {
      auto reach = hn::Add(hn::Sub(hn::Load(tag, costs + j), hn::Load(tag, v + j)), shift);
      if constexpr (!First) reach = hn::Min(reach, hn::Load(tag, distance + j));
      hn::Store(reach, tag, distance + j);
      return reach;
    };
    auto least = hn::Set(tag, far);
    for (int j = 0; j < pitch; j += 2 * lanes) {
      least = hn::Min(least, hn::Min(relax(j), relax(j + lanes)));
    }
    return least_lane(tag, least);
  }

  /// The lowest free column at this distance, else the lowest of all.
  static HWY_INLINE int column_at(wide reach, const wide* distance, const u64* free, int pitch) {
    const wide_tag<wide> tag;
    const auto wanted = hn::Set(tag, reach);
    int lowest = -1;
    for (int first = 0; first < pitch; first += 64) {
      u64 hits = 0;
      for (int bit = 0, count = std::min(64, pitch - first); bit < count; bit += lanes) {
        hits |= u64{bits_of(tag, hn::Eq(hn::Load(tag, distance + first + bit), wanted))} << bit;
      }
      if (const u64 ends = hits & free[first / 64]; ends != 0)
        return first + std::countr_zero(ends);
      if (pitch <= 64 || (lowest < 0 && hits != 0)) lowest = first + std::countr_zero(hits);
    }
    return lowest;
  }

  /// Stores a whole vector, since the next scan could not take its load from a narrower store.
  static HWY_INLINE void set_lane(wide* array, int j, wide value) {
    const wide_tag<wide> tag;
    const hn::RebindToSigned<decltype(tag)> numbers;
    wide* first = array + (j & -lanes);
    const auto is_lane =
        hn::RebindMask(tag, hn::Eq(hn::Iota(numbers, 0), hn::Set(numbers, j & (lanes - 1))));
    hn::Store(hn::IfThenElse(is_lane, hn::Set(tag, value), hn::Load(tag, first)), tag, first);
  }

  /// Short rows get loops of a known length, which the compiler unrolls.
  bool match_all() {
    auto by_length = &path_solver::match<0>;
    if (packed_ && pitch_ == 16) by_length = &path_solver::match<16>;
    if (packed_ && pitch_ == 32) by_length = &path_solver::match<32>;
    for (int i = 0; i < costs_.rows; ++i) {
      if (i % 64 == 63 || pitch_ > 512) throw_if_stopped();
      if (!(this->*by_length)(i)) return false;
    }
    return true;
  }

  /// Dijkstra's search from a free row to the nearest free column.
  template <int Pitch>
  bool match(int start) {
    const int pitch = Pitch > 0 ? Pitch : pitch_;
    wide* v = v_.data();
    wide* distance = distance_.data();
    const wide* entries = entries_.data();
    const wide* u = u_.data();
    const i32* row_of = row_of_.data();
    const u64* free = free_.data();
    visit* visits = visits_.data();
    wide reach = 0;
    int count = 0;
    for (int i = start;;) {
      const wide offset = reach - u[i];
      const wide* costs = Pitch > 0 ? entries + i * Pitch : row(i);
      reach = count == 0 ? scan<true>(costs, offset, v, distance, pitch)
                         : scan<false>(costs, offset, v, distance, pitch);
      if (is_forbidden(reach)) return false;
      const int j = column_at(reach, distance, free, pitch);
      visits[count++] = {i, j, offset, reach, v[j]};
      if (is_in(free, j)) break;
      set_lane(v, j, -far);
      set_lane(distance, j, far);
      i = row_of[j];
    }
    flip(start, count);
    return true;
  }

  static bool is_in(const u64* set, u32 j) { return (set[j / 64] >> j % 64 & 1) != 0; }

  /// Moves the duals, and the matching along the path that the first `count` visits found.
  HWY_INLINE void flip(int start, int count) {
    const u32 sink = visits_[count - 1].column;
    const wide reach = visits_[count - 1].reach;
    free_[sink / 64] ^= u64{1} << sink % 64;
    u_[start] += reach;
    for (int at = 0; at + 1 < count; ++at) {
      const visit& step = visits_[at];
      v_.data()[step.column] = step.dual - (reach - step.reach);
      u_[visits_[at + 1].row] += reach - step.reach;
    }
    int at = count;
    augment(column_of_.data(), row_of_.data(), sink, [&](int /*column*/) HWY_ATTR {
      at = first_to_reach(at - 1);
      return visits_[at].row;
    });
  }

  /// The first scan that gave the column of visit `last` its final distance. It repeats the scan's
  /// arithmetic, so equality is exact.
  [[nodiscard]] HWY_INLINE int first_to_reach(int last) const {
    const visit& target = visits_[last];
    for (int at = 0; at < last; ++at) {
      const visit& step = visits_[at];
      const wide cost = packed_ ? entries_.data()[i64{step.row} * pitch_ + target.column]
                                : costs_.at(step.row, target.column);
      if ((cost - target.dual) + step.offset == target.reach) return at;
    }
    return last;
  }

  cost_matrix<T> costs_{};
  int pitch_ = 0;
  bool packed_;
  buffer<std::byte> heap_;
  std::span<wide> entries_;
  std::span<wide> v_;
  std::span<wide> distance_;
  std::span<wide> u_;
  std::span<i32> column_of_;
  std::span<i32> row_of_;
  std::span<u64> free_;  ///< The set of the free columns.
  std::span<visit> visits_;
  alignas(64) std::array<std::byte, 1 << 14> inline_;
};

template <class T>
void solve_range(const executor& on, const cost_batch<T>& costs, const batch_answer<wide_t<T>>& out,
                 i64 first, i64 last) {
  path_solver<T> solver(on, costs.short_side(), costs.long_side());
  for (i64 problem = first; problem < last; ++problem)
    solver.solve(costs.matrix(problem), out.from(problem));
}

template <class T>
void solve(const executor& on, const cost_batch<T>& costs, const batch_answer<wide_t<T>>& out) {
  if (costs.count() == 1) {
    throw_if_stopped();
    return solve_range(on, costs, out, 0, 1);
  }
  parallel_for(on.threads(), costs.count(), i64{8} * costs.short_side() * costs.long_side(),
               [&](i64 first, i64 last) { solve_range(on, costs, out, first, last); });
}

}  // namespace

for_all_costs<shortest_path_kernels> fused_tables() {
  return {{solve<i32>}, {solve<i64>}, {solve<float>}, {solve<double>}};
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(fused_tables);

template <class T>
shortest_path_kernels<T> shortest_path_kernels<T>::cpu() {
  return std::get<shortest_path_kernels<T>>(HWY_DYNAMIC_DISPATCH(fused_tables)());
}
#define ADMIT_INSTANTIATE(T) template shortest_path_kernels<T> shortest_path_kernels<T>::cpu()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);

}  // namespace admit::detail
#endif
