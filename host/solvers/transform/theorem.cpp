/// Theorem 1, as the public transformation of axial and planar problems.
#include <cmath>

#include "admit/detail/cell_covers.hpp"
#include "admit/multi_index.hpp"
#include "base/access.hpp"
#include "kernels/multi_index/classes.hpp"
#include "kernels/transform/blocks.hpp"
#include "runtime/placement.hpp"
#include "runtime/staged.hpp"

namespace admit {

using namespace detail;

namespace {

/// 1 for each class that the step does not list. `times` is m.
std::vector<i32> covered_classes(const partitions& layout,
                                 const std::vector<std::vector<i64>>& classes, i64& times) {
  if (layout.classes() != layout.parts * layout.chosen)
    throw input_error("the transformation needs equal extents");
  if (std::ssize(classes) != layout.parts)
    throw input_error(
        message("the step lists classes of ", classes.size(), " partitions, not ", layout.parts));
  std::vector<i32> covered(layout.classes(), 1);
  times = i64{1 - layout.parts} * layout.chosen;
  for (int part = 0; part < layout.parts; ++part) {
    for (const i64 one : classes[part]) {
      if (one < 0 || one >= layout.chosen ||
          std::exchange(covered[layout.starts[part] + one], 0) == 0) {
        throw input_error(message("class ", one, " of partition ", part,
                                  " is repeated or outside 0..", layout.chosen - 1));
      }
      ++times;
    }
  }
  return covered;
}

}  // namespace

cell_covers detail::count_covers(index_form form, const std::vector<i64>& extents,
                                 memory_space space, const std::vector<std::vector<i64>>& classes) {
  if (space != memory_space::host) throw input_error("the costs must lie in host memory");
  const partitions layout = partitions::of(form, extents, 2);
  cell_covers found{std::vector<std::uint8_t>(layout.cells())};
  const std::vector<i32> covered = covered_classes(layout, classes, found.times);
  for (i64 cell = 0; cell < layout.cells(); ++cell) {
    found.counts[cell] =
        line_duals(layout, cell / layout.length, covered.data())[cell % layout.length];
  }
  return found;
}

template <transformable T>
T transform(const context& on, index_form form, const tensor_view<T>& costs,
            const partition_step<T>& step) {
  const executor& where = executor_for(on, job_size::led_by_host(costs.space));
  const partitions layout = partitions::of(form, costs.extents);
  i64 times = 0;
  const std::vector<i32> covered = covered_classes(layout, step.classes, times);
  constexpr T half = std::numeric_limits<T>::max() / 2;
  const staged<T, 1> array(where, {costs.data, {layout.cells()}, {1}, costs.space}, "costs");
  const buffer<i32> covers(where, covered);
  const buffer<i32> fault(where, 1);
  fault.clear();
  kernels_for<transform_kernels<T>>(where).transform_cells(
      where, {layout.lines, layout.length},
      {layout, covers.data(), 0, array.local().data, half, fault.data()});
  if (fault.to_host()[0] != 0 ||
      !(std::abs(static_cast<double>(step.amount)) * (layout.classes() + 1) <
        static_cast<double>(half))) {
    throw input_error("a cost or the amount is NaN, or so large that the step could overflow");
  }
  kernels_for<transform_kernels<T>>(where).transform_cells(
      where, {layout.lines, layout.length},
      {layout, covers.data(), step.amount, array.local().data});
  array.write_back();
  where.synchronize();
  return static_cast<T>(times) * step.amount;
}

template i64 transform(const context&, index_form, const tensor_view<i64>&,
                       const partition_step<i64>&);
template double transform(const context&, index_form, const tensor_view<double>&,
                          const partition_step<double>&);

}  // namespace admit
