/// Checking rows of costs, a warp to a row.
#pragma once

#include "kernels/lap/hungarian.hpp"
#include "warp.cuh"

namespace admit::detail {

/// Finds the row's minimum, and returns its flags, in every lane.
template <class T>
__device__ u32 check_row(const cost_matrix<T>& costs, int i, wide_t<T>& least) {
  least = infinity<wide_t<T>>;
  bool valid = true;
  for (int j = lane_in_warp(); j < costs.columns; j += warp_size) {
    const wide_t<T> stored = costs.stored(i, j);
    valid = valid && costs.rules.accepts(stored);
    least = smaller(least, costs.rules.read(stored));
  }
  least = warp_minimum(least);
  if (!__all_sync(whole_warp, valid)) return flag_invalid;
  return is_forbidden(least) ? flag_infeasible : 0;
}

}  // namespace admit::detail
