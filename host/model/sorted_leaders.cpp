#include "model/sorted_leaders.hpp"

#include <algorithm>

#include "model/fixed_point.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

sorted_leaders::sorted_leaders(const qap_storage& problem, sense goal, int scale_exponent)
    : problem_(problem), sign_(sign_of(goal)), exponent_(scale_exponent) {
  const i64 n = problem.n;
  require_host_memory(8.0 * n * n, memory_limit_in_force(), "the sorted distances");
  const auto sort_rows = [&]<class T>(const qap_arrays<T>& arrays) {
    auto& by_rank = by_rank_.emplace<std::vector<T>>(n * n);
    std::vector<T> row(std::max<i64>(n - 1, 0));
    for (i64 j = 0; j < n; ++j) {
      throw_if_stopped();
      for (i64 l = 0; l < n - 1; ++l) row[l] = arrays.entry(true, n, j, skipping(l, j));
      std::ranges::sort(row);
      for (i64 rank = 0; rank < n - 1; ++rank) by_rank[rank * n + j] = row[rank];
    }
  };
  std::visit(sort_rows, problem.arrays);
}

template <class T>
void sorted_leaders::fill_row(const qap_arrays<T>& arrays, i64 i, std::span<i128> out) const {
  const i64 n = problem_.n;
  std::vector<T> flows;
  arrays.for_each_in_row(false, n, i, [&](i64 k, T flow) {
    if (k != i) flows.push_back(sign_ * flow);
  });
  std::ranges::sort(flows, std::greater());
  // A product that was cut off below must outweigh all that were cut off above.
  const auto add = [&](i128& sum, i128 product) {
    sum += product < -huge ? -huge * 4 * n : product;
  };
  std::vector<i64> sums(n);  // The limits on integer problems keep these in range.
  std::ranges::fill(out, 0);
  for (i64 at = 0; at < std::ssize(flows); ++at) {
    // The zeros stand between the positive flows and the negative ones.
    const T flow = flows[at];
    const i64 rank = flow > 0 ? at : at + n - 1 - std::ssize(flows);
    const T* distances = &std::get<std::vector<T>>(by_rank_)[rank * n];
    for (i64 j = 0; j < n; ++j) {
      if constexpr (std::is_integral_v<T>) {
        sums[j] += flow * distances[j];
      } else {
        add(out[j], scaled_product(flow, distances[j], 1, exponent_));
        out[j] = std::max(out[j], -huge * 8 * n);
      }
    }
  }
  const T diagonal = arrays.entry(false, n, i, i);
  for (i64 j = 0; j < n; ++j) {
    if constexpr (std::is_integral_v<T>) out[j] = sums[j] * (i128{1} << exponent_);
    add(out[j], scaled_product(diagonal, arrays.entry(true, n, j, j), sign_, exponent_));
    if (!arrays.linear.empty())
      add(out[j], scaled_cost(arrays.linear[i * n + j], sign_, exponent_));
  }
}

void sorted_leaders::row(i64 i, std::span<i128> out) const {
  std::visit([&](const auto& arrays) { fill_row(arrays, i, out); }, problem_.arrays);
}

}  // namespace admit::detail
