#include "kernels/algebraic/keys.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace admit::detail {
namespace {

void mark_entries(const executor& /*on*/, const mark_job& job) {
  const auto [rows, columns] = job.layout;
  for (i64 row = 0; row < job.count * rows; ++row) {
    std::fill_n(job.mask_of(row), words_for(columns), 0);
    for (int j = 0; j < columns; ++j) {
      const i64 v = job.v != nullptr ? job.v[row / rows * columns + j] : 0;
      if (job.keys[row * columns + j] <= job.limits[row] + v) set_bit(job.mask_of(row), j);
    }
  }
}

void take_leading_digits(const executor& /*on*/, line_range lines, const leading_digits_line& job) {
  for (i64 at = 0; at < lines.count * job.layout.columns; ++at) {
    i64& key = job.keys[at];
    if (key == forbidden_key || key == invalid_key) continue;
    const long double cost = job.real ? real_of(key) : static_cast<long double>(key);
    const int exponent = job.exponents[at / job.layout.columns / job.layout.rows];
    key = static_cast<i64>(std::floor(std::ldexp(cost, -exponent)));
  }
}

template <class T>
void load_keys(const executor& /*on*/, line_range lines, const load_keys_line<T>& job) {
  const auto [count, rows, columns, components] = job.source.costs.extents;
  for (i64 at = 0; at < lines.count * columns; ++at) {
    std::vector<i64> keys(components);
    for (i64 component = 0; component < components; ++component)
      keys[component] = job.source.key(job.source.row(at / columns), at % columns, component);
    const bool allowed = std::ranges::count(keys, forbidden_key) == 0;
    job.keys[at] = allowed ? keys[0] : forbidden_key;
    i64& size = job.sizes[at / columns];
    if (std::ranges::count(keys, invalid_key) > 0) {
      size = infinity<i64>;
    } else if (allowed) {
      size = std::max(size, std::abs(keys[0]));
    }
  }
}

template <class T>
void gather_keys(const executor& /*on*/, line_range /*lines*/, const gather_keys_line<T>& job) {
  for (i64 at = 0; at < job.count; ++at)
    job.keys[at] =
        job.source.key(job.source.row(job.places[at].row), job.places[at].column, job.component);
}

}  // namespace

key_kernels key_kernels::reference() { return {mark_entries, take_leading_digits}; }

template <class T>
key_source_kernels<T> key_source_kernels<T>::reference() {
  return {load_keys, gather_keys};
}
#define ADMIT_INSTANTIATE(T) template key_source_kernels<T> key_source_kernels<T>::reference()
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
