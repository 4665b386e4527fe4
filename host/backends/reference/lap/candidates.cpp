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
candidate_kernels<Matrix> candidate_kernels<Matrix>::reference() {
  return {detail::select<Matrix>};
}
#define ADMIT_INSTANTIATE(Matrix) \
  template candidate_kernels<Matrix> candidate_kernels<Matrix>::reference()
ADMIT_FOR_EACH_MATRIX(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
