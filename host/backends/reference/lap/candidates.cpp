#include "kernels/lap/candidates.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

namespace admit::detail {
namespace {

template <class Matrix>
void select(const executor& /*on*/, const Matrix& costs,
            const selection<typename Matrix::wide>& job) {
  using wide = typename Matrix::wide;
  for (i64 at = 0; at < job.count; ++at) {
    const int i = job.rows[at];
    candidate_row<wide>& out = job.out[at] = {forbidden<wide>, 0, -1, {}, {}};
    const auto cost = [&](int entry) { return costs.rules.read(costs.stored(i, entry)); };
    const auto reduced = [&](int entry) { return cost(entry) - job.v[costs.column(i, entry)]; };
    std::vector<int> allowed;
    for (int step = 0; step < costs.entries(i); ++step) {
      const int entry = (job.first_entry(i, costs.entries(i)) + step) % costs.entries(i);
      if (!costs.rules.accepts(costs.stored(i, entry))) {
        out.invalid = costs.column(i, entry);
      } else if (!is_forbidden(reduced(entry))) {
        allowed.push_back(entry);
      }
    }
    std::ranges::stable_sort(allowed, {}, reduced);
    for (; out.count < std::min<i64>(most_candidates, std::ssize(allowed)); ++out.count) {
      out.columns[out.count] = costs.column(i, allowed[out.count]);
      out.costs[out.count] = cost(allowed[out.count]);
    }
    if (out.count < std::ssize(allowed)) out.floor = reduced(allowed[out.count]);
  }
}

template <class T>
void chosen_costs(const executor& /*on*/, line_range /*lines*/, const chosen_line<T>& job) {
  for (int i = 0; i < job.costs.rows; ++i)
    job.chosen[i] = job.column_of[i] < 0 ? forbidden<wide_t<T>> : job.costs.at(i, job.column_of[i]);
}

template <class T>
void nearest_rows(const executor& /*on*/, line_range /*lines*/, const nearest_line<T>& job) {
  for (int j = 0; j < job.costs.columns; ++j) {
    const auto through = [&](const auto& row) { return job.costs.at(row.index, j) + row.value; };
    const auto best = std::ranges::min_element(job.rows, job.rows + job.count, {}, through);
    job.nearest[j] = {through(*best), best->index};
  }
}

}  // namespace

template <class Matrix>
candidate_kernels<Matrix> candidate_kernels<Matrix>::reference() {
  return {detail::select<Matrix>};
}
#define ADMIT_INSTANTIATE(Matrix) \
  template candidate_kernels<Matrix> candidate_kernels<Matrix>::reference()
ADMIT_FOR_EACH_MATRIX(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

template <class T>
dense_row_kernels<T> dense_row_kernels<T>::reference() {
  return {chosen_costs, nearest_rows};
}
#define ADMIT_INSTANTIATE(T) template dense_row_kernels<T> dense_row_kernels<T>::reference()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
