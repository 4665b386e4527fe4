/// Theorem 1, as the public transformation of axial and planar problems.
#include <cmath>

#include "core/access.hpp"
#include "core/staged.hpp"
#include "kernels/classes.hpp"

namespace admit {

using namespace detail;

template <transformable T>
T transform(const context& on, index_form form, const tensor_view<T>& costs,
            const partition_step<T>& step) {
  const executor& where = access::executor_of(on);
  const partitions layout = partitions::of(form, costs.extents);
  if (layout.classes() != layout.parts * layout.chosen)
    throw input_error("the transformation needs equal extents, not " + tuple_text(costs.extents));
  if (std::ssize(step.classes) != layout.parts)
    throw input_error(message("the step lists classes of ", step.classes.size(),
                              " partitions, not ", layout.parts));
  std::vector<i32> covered(layout.classes(), 1);
  i64 times = i64{1 - layout.parts} * layout.chosen;
  for (int part = 0; part < layout.parts; ++part) {
    for (const i64 one : step.classes[part]) {
      if (one < 0 || one >= layout.chosen ||
          std::exchange(covered[layout.starts[part] + one], 0) == 0) {
        throw input_error(message("class ", one, " of partition ", part,
                                  " is repeated or outside 0..", layout.chosen - 1));
      }
      ++times;
    }
  }

  constexpr T half = std::numeric_limits<T>::max() / 2;
  const staged<T, 1> array(where, {costs.data, {layout.cells()}, {1}, costs.space}, "costs");
  const buffer<i32> covers(where, covered);
  const buffer<i32> fault(where, 1);
  fault.clear();
  for_each_line(where, layout.lines, layout.length,
                theorem_line<T>{layout, covers.data(), 0, array.local().data, half, fault.data()});
  if (fault.to_host()[0] != 0 ||
      !(std::abs(static_cast<double>(step.amount)) * (layout.classes() + 1) <
        static_cast<double>(half))) {
    throw input_error("a cost or the amount is NaN, or so large that the step could overflow");
  }
  for_each_line(where, layout.lines, layout.length,
                theorem_line<T>{layout, covers.data(), step.amount, array.local().data});
  array.write_back();
  where.synchronize();
  return static_cast<T>(times) * step.amount;
}

template i64 transform(const context&, index_form, const tensor_view<i64>&,
                       const partition_step<i64>&);
template double transform(const context&, index_form, const tensor_view<double>&,
                          const partition_step<double>&);

}  // namespace admit
