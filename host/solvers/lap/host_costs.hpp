/// Costs in host memory, for the methods that read single entries at will.
#pragma once

#include <cmath>
#include <vector>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "base/views.hpp"
#include "kernels/lap/costs.hpp"
#include "model/sparse_views.hpp"
#include "runtime/buffer.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

/// The elements from a matrix's lowest address to its highest.
struct matrix_span {
  matrix_span(i64 rows, i64 columns, i64 row_stride, i64 column_stride) {
    if (rows * columns == 0) return;
    const std::array reaches{(rows - 1) * row_stride, (columns - 1) * column_stride};
    lowest = std::min<i64>(reaches[0], 0) + std::min<i64>(reaches[1], 0);
    size = std::abs(reaches[0]) + std::abs(reaches[1]) + 1;
  }

  /// Returns where the matrix's first entry lies in the copy.
  template <class T>
  const T* download(const executor& on, const T* data, buffer<T>& copy) const {
    copy = {on.host(), size};
    if (size > 0) on.download(copy.data(), data + lowest, size * sizeof(T));
    return copy.data() - lowest;
  }

  i64 lowest = 0;
  i64 size = 0;
};

/// The view itself, or one of `copy`.
template <class T>
view<const T, 2> in_host_memory(const executor& on, view<const T, 2> costs, buffer<T>& copy) {
  require_well_formed(costs, "costs");
  if (costs.space == memory_space::host) return costs;
  if (on.traits().shares_host_memory)
    throw input_error("costs lies in device memory, which needs a CUDA context");
  costs.data = matrix_span(costs.extents[0], costs.extents[1], costs.strides[0], costs.strides[1])
                   .download(on, costs.data, copy);
  costs.space = memory_space::host;
  return costs;
}

template <class T, class Visit>
void for_each_entry(const view<const T, 2>& costs, Visit visit) {
  for (i64 i = 0; i < costs.extents[0]; ++i) {
    if (i % 64 == 63 || costs.extents[1] > 4096) throw_if_stopped();
    for (i64 j = 0; j < costs.extents[1]; ++j) visit(i, j, costs(i, j));
  }
}

template <class T, class Visit>
void for_each_entry(const sparse_view<T>& costs, Visit visit) {
  for (i64 i = 0; i < costs.rows; ++i) {
    for (i64 at = costs.row_starts(i); at < costs.row_starts(i + 1); ++at)
      visit(i, costs.column_indices(at), costs.costs(at));
  }
}

/// The minimised costs, with entry (i, j) at i · `steps[0]` + j · `steps[1]`. All else is
/// forbidden.
template <class Wide, class Costs>
std::vector<Wide> minimised_copy(const Costs& costs, const cost_rules<Wide>& rules, i64 size,
                                 std::array<i64, 2> steps) {
  std::vector<Wide> copy;
  copy.reserve(size);
  while (std::ssize(copy) < size) {  // Touching fresh pages is slow.
    if (!copy.empty()) throw_if_stopped();
    copy.resize(std::min(size, std::ssize(copy) + (1 << 21)), forbidden<Wide>);
  }
  for_each_entry(costs, [&](i64 i, i64 j, Wide stored) {
    if (!rules.accepts(stored))
      throw input_error(message("entry (", i, ", ", j, ") is ", number(stored).to_string(),
                                ", but must be below ", number(rules.limit).to_string(),
                                " in size"));
    Wide& entry = copy[i * steps[0] + j * steps[1]];
    entry = std::min(entry, rules.read(stored));
  });
  return copy;
}

}  // namespace admit::detail
