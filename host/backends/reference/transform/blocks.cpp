#include "kernels/transform/blocks.hpp"

#include <algorithm>

namespace admit::detail {
namespace {

template <class T, class Visit>
void for_each_entry(const block_array<T>& d, Visit visit) {
  for (int i = 0; i < d.blocks; ++i) {
    for (int j = 0; j < d.blocks; ++j) {
      for (int k = 0; k < d.n; ++k) {
        for (int l = 0; l < d.n; ++l) visit(i, j, k, l, d.at(i, j, k, l));
      }
    }
  }
}

template <class T>
void apply_equation_9(const executor& /*on*/, line_range /*lines*/, const transform_line<T>& job) {
  for_each_entry(job.d, [&](i64 i, i64 j, i64 k, i64 l, T& entry) {
    const int uncovered = job.in_rows[i * job.d.n + k] + job.in_columns[j * job.d.n + l];
    if (entry != infinity<T> && uncovered != 1) entry += uncovered == 0 ? job.amount : -job.amount;
  });
}

template <class T>
void apply_equation_13(const executor& /*on*/, line_range /*lines*/, const exclude_line<T>& job) {
  for_each_entry(job.d, [](int i, int j, int k, int l, T& entry) {
    if ((i == k && j != l) || (i != k && j == l)) entry = infinity<T>;
  });
}

template <class T>
void share_pairs(const executor& /*on*/, line_range /*lines*/, const symmetrize_line<T>& job) {
  for_each_entry(job.d, [&](int i, int j, int k, int l, T& entry) {
    if (k <= i || l == j) return;
    T& complement = job.d.at(k, l, i, j);
    const T sum = std::max(entry, complement) == infinity<T> ? infinity<T> : entry + complement;
    complement = !job.even ? 0 : (sum == infinity<T> ? sum : sum / 2);
    entry = sum == infinity<T> ? sum : sum - complement;
  });
}

template <class T>
void spread_leaders(const executor& /*on*/, line_range /*lines*/, const redistribute_line<T>& job) {
  const auto others = static_cast<T>(job.d.n - 1);
  for_each_entry(job.d, [&](int i, int j, int k, int l, T& entry) {
    const T leader = job.d.at(i, j, i, j);
    if (leader == infinity<T> || entry == infinity<T>) return;
    if (!job.second_pass && k != i && l != j) entry += leader / others;
    if (job.second_pass && k == i && l == j)
      entry = std::is_integral_v<T> ? leader - leader / others * others : 0;
  });
}

template <class T>
void apply_equation_17(const executor& /*on*/, line_range /*lines*/, const theorem_line<T>& job) {
  for (i64 cell = 0; cell < job.layout.cells(); ++cell) {
    T& cost = job.costs[cell];
    if (cost == infinity<T>) continue;
    int covers = 0;
    for (int part = 0; part < job.layout.parts; ++part)
      covers += job.covered[job.layout.classes_of(cell)[part]];
    if (job.fault == nullptr) cost += (covers - 1) * job.amount;
    if (job.fault != nullptr && !(-job.limit < cost && cost < job.limit)) *job.fault = 1;
  }
}

}  // namespace

template <class T>
transform_kernels<T> transform_kernels<T>::reference() {
  return {apply_equation_9, apply_equation_13, share_pairs, spread_leaders, apply_equation_17};
}
template transform_kernels<i64> transform_kernels<i64>::reference();
template transform_kernels<double> transform_kernels<double>::reference();

}  // namespace admit::detail
