#include "kernels/multi_index/classes.hpp"

#include <algorithm>

namespace admit::detail {
namespace {

template <class Measure>
void reduce(const executor& on, const class_pass& pass, const Measure& measure,
            typename Measure::value* partials) {
  const int length = pass.layout.length;
  const auto for_each_cell = [&](i64 line, auto use) {
    const line_duals<typename Measure::value> duals(pass.layout, line, measure.duals);
    for (int l = 0, end = length; l < end; ++l) use(l, measure.at(line, end, l, duals[l]));
  };
  const auto along = [&](i64 line, share /*all*/) {
    auto total = Measure::neutral;
    for_each_cell(line, [&](int /*l*/, auto value) { total = Measure::merge(total, value); });
    partials[line] = total;
  };
  const auto across = [&](i64 group, share /*all*/) {
    auto* totals = partials + group * pitch_of(length);
    std::fill_n(totals, length, Measure::neutral);
    for (int member = 0; member < pass.members; ++member) {
      for_each_cell(pass.line(group, member),
                    [&](int l, auto value) { totals[l] = Measure::merge(totals[l], value); });
    }
  };
  if (pass.across) return for_each_host_line(on, pass.groups, i64{pass.members} * length, across);
  for_each_host_line(on, pass.layout.lines, length, along);
}

}  // namespace

template <class Measure>
class_kernels<Measure> class_kernels<Measure>::reference() {
  return {detail::reduce<Measure>};
}
template class_kernels<least_cost> class_kernels<least_cost>::reference();
template class_kernels<total_weight> class_kernels<total_weight>::reference();

}  // namespace admit::detail
