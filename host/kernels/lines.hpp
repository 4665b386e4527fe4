/// Kernels that visit each element once are written once, as operations on a line of an array.
///
/// `operation(line, share)` does one worker's share of a line. The host back ends give a whole
/// line to one thread; CUDA gives it to a warp, whose lanes take neighbouring elements.
#pragma once

#include <variant>

#include "kernels/covering.hpp"
#include "kernels/exact_lines.hpp"
#include "kernels/smooth.hpp"
#include "kernels/transform_lines.hpp"

namespace admit::detail {

using line_operation = std::variant<
    finish_covering<i32>, finish_covering<i64>, finish_covering<float>, finish_covering<double>,
    transform_line<i64>, transform_line<double>, exclude_line<i64>, exclude_line<double>,
    symmetrize_line<i64>, symmetrize_line<double>, redistribute_line<i64>,
    redistribute_line<double>, mirror_line, form_block_line<product_costs<i64>>,
    form_block_line<product_costs<double>>, form_block_line<array_costs>, absorb_line, raise_line,
    spread_line, staircase_line<i64>, staircase_line<double>, mask_line, round_line>;

struct line_kernels {
  /// `length` is a rough number of elements in a line.
  void (*for_each)(const executor&, i64 lines, i64 length, const line_operation&);

  static line_kernels reference();
  static line_kernels simd();
  static line_kernels cuda();
};

inline void for_each_line(const executor& on, i64 lines, i64 length,
                          const line_operation& operation) {
  if (lines > 0) kernels_for<line_kernels>(on).for_each(on, lines, length, operation);
}

template <class T>
struct survey_kernels {
  /// Merges the surveys of all lines, and waits for the result.
  survey<T> (*run)(const executor&, const survey_line<T>&);

  static survey_kernels reference();
  static survey_kernels simd();
  static survey_kernels cuda();
};

}  // namespace admit::detail
