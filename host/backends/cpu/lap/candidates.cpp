#include "kernels/lap/candidates.hpp"

#include <algorithm>
#include <bit>
#include <vector>

#include "backends/cpu/dispatch.hpp"
#include "backends/cpu/lines.hpp"
#include "runtime/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/lap/candidates.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "backends/cpu/lap/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

/// One pass over a row finds the minimum of each class of columns modulo `column_group`. The kth
/// least of those is a floor with a few more than k entries under it, and a pass over the cached
/// reduced costs collects them. Neither pass depends on the order of the costs.
template <class T>
class row_selector {
 public:
  using wide = wide_t<T>;

  void run(const cost_matrix<T>& costs, const selection<wide>& job, i64 at) {
    const int i = job.rows[at];
    candidate_row<wide>& out = job.out[at];
    reduced_.resize(round_up(costs.columns, column_group));
    out.count = 0;
    out.invalid = -1;
    if (!reduce(costs, i, job.v)) {
      while (costs.rules.accepts(costs.stored(i, ++out.invalid))) {
      }
      return;
    }
    out.floor = kth_minimum();
    collect_under(out.floor);
    if (std::ssize(found_) > most_candidates) {
      const auto last = found_.begin() + most_candidates;
      std::ranges::nth_element(found_, last, {}, [&](int j) { return std::pair(reduced_[j], j); });
      out.floor = reduced_[*last];
      found_.resize(most_candidates);
    } else if (std::ssize(found_) + 1 < usual_candidates && !is_forbidden(out.floor)) {
      if (collect_ties(out.floor, job.first_entry(i, costs.columns)))
        out.floor = least_above(out.floor);
    }
    for (const int j : found_) {
      out.columns[out.count] = j;
      out.costs[out.count++] = costs.at(i, j);
    }
  }

 private:
  static constexpr int lanes = wide_lanes<wide>;
  static constexpr int vectors = column_group / lanes;
  static constexpr wide_tag<wide> tag{};

  bool reduce(const cost_matrix<T>& costs, int i, const wide* v) {
    hn::Vec<wide_tag<wide>> least[vectors];
    for (auto& each : least) each = hn::Set(tag, forbidden<wide> / 2);
    wide* reduced = reduced_.data();
    const bool valid = read_row<vectors>(costs, i, [&](int j, int part, auto cost) HWY_ATTR {
      const auto rest = hn::Sub(cost, hn::LoadU(tag, v + j));
      least[part] = hn::Min(least[part], rest);
      hn::StoreU(rest, tag, reduced + j);
    });
    for (int part = 0; part < vectors; ++part) hn::StoreU(least[part], tag, &minima_[part * lanes]);
    return valid;
  }

  /// The greatest of the minima that has fewer than `usual_candidates` below it.
  [[nodiscard]] wide kth_minimum() const {
    const hn::RebindToSigned<wide_tag<wide>> counter;
    auto greatest = hn::Set(tag, -infinity<wide>);
    for (int first = 0; first < column_group; first += lanes) {
      const auto lane_minima = hn::LoadU(tag, &minima_[first]);
      auto room = hn::Set(counter, usual_candidates);
      for (const wide other : minima_) {
        const auto below = hn::RebindMask(counter, hn::Lt(hn::Set(tag, other), lane_minima));
        room = hn::IfThenElse(below, hn::Sub(room, hn::Set(counter, 1)), room);
      }
      const auto fits = hn::RebindMask(tag, hn::Gt(room, hn::Zero(counter)));
      greatest = hn::IfThenElse(fits, hn::Max(greatest, lane_minima), greatest);
    }
    return hn::GetLane(hn::MaxOfLanes(tag, greatest));
  }

  /// The set of the columns in the group from `first` on that pass the test.
  template <class Test>
  [[nodiscard]] HWY_INLINE u32 group_where(int first, Test test) const {
    u32 hits = 0;
    for (int bit = 0; bit < column_group; bit += lanes) {
      hits |= bits_of(tag, test(hn::LoadU(tag, &reduced_[first + bit]))) << bit;
    }
    return hits;
  }

  /// Groups with a hit are listed first, without a branch that could not be predicted.
  void collect_under(wide floor) {
    const auto level = hn::Set(tag, floor);
    groups_.resize(reduced_.size() / column_group + 1);
    std::pair<int, u32>* next = groups_.data();
    for (int first = 0, end = static_cast<int>(reduced_.size()); first < end;
         first += column_group) {
      const u32 hits = group_where(first, [&](auto rest) HWY_ATTR { return hn::Lt(rest, level); });
      *next = {first, hits};
      next += hits != 0 ? 1 : 0;
    }
    found_.clear();
    for (const auto* group = groups_.data(); group != next;) {
      auto& [first, hits] = groups_[group - groups_.data()];
      found_.push_back(first + std::countr_zero(hits));
      hits &= hits - 1;
      group += hits == 0 ? 1 : 0;
    }
  }

  /// Returns whether there was room for them all.
  bool collect_ties(wide floor, int start) {
    const auto level = hn::Set(tag, floor);
    const auto end = static_cast<int>(reduced_.size());
    const u32 from_start = ~0U << start % column_group;
    for (int step = 0; step <= end; step += column_group) {
      const int first = (start - start % column_group + step) % end;
      u32 hits = group_where(first, [&](auto rest) HWY_ATTR { return hn::Eq(rest, level); });
      if (step == 0 || step == end) hits &= step == 0 ? from_start : ~from_start;
      for (; hits != 0; hits &= hits - 1) {
        if (std::ssize(found_) == most_candidates) return false;
        found_.push_back(first + std::countr_zero(hits));
      }
    }
    return true;
  }

  [[nodiscard]] wide least_above(wide floor) const {
    const auto level = hn::Set(tag, floor);
    const auto none = hn::Set(tag, forbidden<wide>);
    const auto above = [&](std::size_t j) HWY_ATTR {
      const auto rest = hn::LoadU(tag, &reduced_[j]);
      return hn::IfThenElse(hn::Gt(rest, level), rest, none);
    };
    auto least = none;
    for (std::size_t j = 0; j < reduced_.size(); j += 2 * lanes)
      least = hn::Min(least, hn::Min(above(j), above(j + lanes)));
    return least_lane(tag, least);
  }

  std::vector<wide> reduced_;
  std::array<wide, column_group> minima_{};
  std::vector<std::pair<int, u32>> groups_;
  std::vector<int> found_;
};

template <class T>
void select_range(const cost_matrix<T>& costs, const selection<wide_t<T>>& job, i64 first,
                  i64 last) {
  thread_local row_selector<T> selector;
  for (i64 at = first; at < last; ++at) selector.run(costs, job, at);
}

template <class T>
void select(const executor& on, const cost_matrix<T>& costs, const selection<wide_t<T>>& job) {
  parallel_for(on.threads(), job.count, costs.columns / 4,
               [&](i64 first, i64 last) { select_range(costs, job, first, last); });
}

template <class T>
using dense_kernels = candidate_kernels<cost_matrix<T>>;

}  // namespace

for_all_costs<dense_kernels> candidate_tables() {
  return {{select<i32>}, {select<i64>}, {select<float>}, {select<double>}};
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(candidate_tables);

namespace {

/// Sparse rows are short and scattered, so vectors gain nothing on them.
template <class Matrix>
void select_sparse(const executor& /*on*/, const Matrix& costs,
                   const selection<typename Matrix::wide>& job) {
  using wide = typename Matrix::wide;
  std::vector<std::tuple<wide, int, int>> ranked;
  for (i64 at = 0; at < job.count; ++at) {
    const int i = job.rows[at];
    const int entries = costs.entries(i);
    candidate_row<wide>& out = job.out[at] = {forbidden<wide>, 0, -1, {}, {}};
    ranked.clear();
    for (int step = 0, entry = job.first_entry(i, entries); step < entries;
         ++step, entry = (entry + 1) % entries) {
      if (!costs.rules.accepts(costs.stored(i, entry))) {
        out.invalid = costs.column(i, entry);
        continue;
      }
      const wide reduced = costs.rules.read(costs.stored(i, entry)) - job.v[costs.column(i, entry)];
      if (!is_forbidden(reduced)) ranked.emplace_back(reduced, step, entry);
    }
    out.count = static_cast<int>(std::min<i64>(most_candidates, std::ssize(ranked)));
    if (out.count < std::ssize(ranked)) {
      std::ranges::partial_sort(ranked, ranked.begin() + out.count + 1);
      out.floor = std::get<0>(ranked[out.count]);
    }
    for (int place = 0; place < out.count; ++place) {
      const int entry = std::get<2>(ranked[place]);
      out.columns[place] = costs.column(i, entry);
      out.costs[place] = costs.rules.read(costs.stored(i, entry));
    }
  }
}

}  // namespace

template <class Matrix>
candidate_kernels<Matrix> candidate_kernels<Matrix>::cpu() {
  if constexpr (std::is_same_v<Matrix, sparse_matrix<typename Matrix::wide>>) {
    return {select_sparse<Matrix>};
  } else {
    return std::get<candidate_kernels>(HWY_DYNAMIC_DISPATCH(candidate_tables)());
  }
}
#define ADMIT_INSTANTIATE(Matrix) \
  template candidate_kernels<Matrix> candidate_kernels<Matrix>::cpu()
ADMIT_FOR_EACH_MATRIX(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

template <class T>
dense_row_kernels<T> dense_row_kernels<T>::cpu() {
  return {run_lines, run_lines};
}
#define ADMIT_INSTANTIATE(T) template dense_row_kernels<T> dense_row_kernels<T>::cpu()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
#endif
