#include "kernels/multi_index/classes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

template <class T>
T duals_of_cell(const partitions& layout, const T* duals, i64 cell) {
  const auto classes = layout.classes_of(cell);
  T sum = 0;
  for (int part = 0; part < layout.parts; ++part) sum += duals[classes[part]];
  return sum;
}

/// It keeps one result for each class, in the first places of `partials`.
template <class Measure>
void reduce_by_class(const executor& /*on*/, const class_pass& pass, const Measure& measure,
                     typename Measure::value* partials) {
  const partitions& layout = pass.layout;
  const auto part = std::ranges::find(layout.starts, pass.first_class) - layout.starts.begin();
  std::fill_n(partials, pass.classes, Measure::neutral);
  for (i64 cell = 0; cell < layout.cells(); ++cell) {
    if (cell % 65536 == 0) throw_if_stopped();
    auto& total = partials[layout.classes_of(cell)[part] - pass.first_class];
    total =
        Measure::merge(total, measure.at(cell / layout.length, layout.length, cell % layout.length,
                                         duals_of_cell(layout, measure.duals, cell)));
  }
}

void copy_minima(const executor& /*on*/, line_range /*lines*/, const class_minimum_line& job) {
  std::copy_n(job.partials, job.pass.classes, job.minima);
}

void add_soft_minima(const executor& /*on*/, line_range /*lines*/, const soft_step_line& job) {
  for (int one = 0; one < job.pass.classes; ++one) {
    const int at = job.pass.first_class + one;
    job.duals[at] =
        std::min(job.duals[at] - job.temperature * std::log2(job.partials[one]), job.caps[at]);
  }
}

void add_momentum(const executor& /*on*/, line_range /*lines*/, const momentum_line& job) {
  for (int one = 0; one < job.classes; ++one) {
    const float change = job.duals[one] - std::exchange(job.last[one], job.duals[one]);
    job.duals[one] = std::min(job.duals[one] + job.momentum * change, job.caps[one]);
  }
}

void convert_cells(const executor& /*on*/, line_range lines, const to_floats_line& job) {
  for (i64 cell = 0; cell < lines.count * job.length; ++cell)
    job.out[cell / job.length * pitch_of(job.length) + cell % job.length] =
        static_cast<float>(static_cast<double>(job.costs[cell]) * job.per_unit);
}

void subtract_amounts(const executor& /*on*/, line_range /*lines*/, const subtract_line& job) {
  for (i64 cell = 0; cell < job.layout.cells(); ++cell)
    job.costs[cell] -= duals_of_cell(job.layout, job.amounts, cell);
}

void mark_zero_cells(const executor& /*on*/, line_range lines, const mark_zeros_line& job) {
  for (i64 cell = 0; cell < lines.count * job.length; ++cell)
    job.marks[cell] = job.costs[cell] == 0 ? 1 : 0;
}

}  // namespace

template <class Measure>
class_kernels<Measure> class_kernels<Measure>::reference() {
  return {reduce_by_class<Measure>};
}
template class_kernels<least_cost> class_kernels<least_cost>::reference();
template class_kernels<total_weight> class_kernels<total_weight>::reference();

cell_kernels cell_kernels::reference() {
  return {copy_minima,   add_soft_minima,  add_momentum,
          convert_cells, subtract_amounts, mark_zero_cells};
}

}  // namespace admit::detail
