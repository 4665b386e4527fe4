/// The line operations, a warp to a line.
#include "kernels/kernel.hpp"

#include "kernels/algebraic/algebras.hpp"
#include "kernels/algebraic/keys.hpp"
#include "kernels/lap/candidates.hpp"
#include "kernels/lap/hungarian.hpp"
#include "kernels/multi_index/classes.hpp"
#include "kernels/qap/exact_pass.hpp"
#include "kernels/qap/rlt1.hpp"
#include "kernels/qap/rlt2.hpp"
#include "kernels/transform/blocks.hpp"
#include "launch.cuh"

namespace admit::detail {

template <class Operation>
__global__ void lines_kernel(Operation operation, i64 lines) {
  if (const i64 line = warp_in_grid(); line < lines)
    operation(line, share{lane_in_warp(), warp_size});
}

template <class Operation>
void launch_lines(const executor& on, i64 lines, const Operation& operation) {
  launch(on, lines_kernel<Operation>, launch_shape::for_warps(lines), operation, lines);
}

#define ADMIT_LINES(...) template void launch_lines(const executor&, i64, const __VA_ARGS__&)

#define ADMIT_LAP_LINES(T)          \
  ADMIT_LINES(finish_hungarian<T>); \
  ADMIT_LINES(load_keys_line<T>);   \
  ADMIT_LINES(gather_keys_line<T>); \
  ADMIT_LINES(chosen_line<T>);      \
  ADMIT_LINES(nearest_line<T>)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_LAP_LINES);

#define ADMIT_WIDE_LINES(T)          \
  ADMIT_LINES(transform_line<T>);    \
  ADMIT_LINES(scatter_line<T>);      \
  ADMIT_LINES(exclude_line<T>);      \
  ADMIT_LINES(symmetrize_line<T>);   \
  ADMIT_LINES(redistribute_line<T>); \
  ADMIT_LINES(staircase_line<T>);    \
  ADMIT_LINES(form_block_line<product_costs<T>>)
ADMIT_WIDE_LINES(i64);
ADMIT_WIDE_LINES(double);

ADMIT_LINES(form_block_line<array_costs>);
ADMIT_LINES(mirror_line);
ADMIT_LINES(absorb_line);
ADMIT_LINES(raise_line);
ADMIT_LINES(spread_line);
ADMIT_LINES(mask_line);
ADMIT_LINES(round_line);

ADMIT_LINES(mask_triples_line);
ADMIT_LINES(reduce_triples_line);
ADMIT_LINES(raise_pairs_line);
ADMIT_LINES(advance_triples_line);
ADMIT_LINES(mirror_triples_line);
ADMIT_LINES(certify_triples_line);

ADMIT_LINES(leading_digits_line);
ADMIT_LINES(monoid_line<bottleneck_algebra>);
ADMIT_LINES(monoid_line<digit_algebra>);

ADMIT_LINES(class_minimum_line);
ADMIT_LINES(soft_step_line);
ADMIT_LINES(momentum_line);
ADMIT_LINES(to_floats_line);
ADMIT_LINES(subtract_line);
ADMIT_LINES(mark_zeros_line);
ADMIT_LINES(theorem_line<i64>);
ADMIT_LINES(theorem_line<double>);

}  // namespace admit::detail
