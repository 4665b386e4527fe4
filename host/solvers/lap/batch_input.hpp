/// Checks the caller's matrices, and brings them within reach of a back end.
#pragma once

#include <algorithm>

#include "runtime/staged.hpp"
#include "solvers/lap/engines.hpp"
#include "solvers/lap/rules.hpp"

namespace admit::detail {

/// A batch of one.
template <class T>
view<const T, 3> one_of(const view<const T, 2>& matrix) {
  return {matrix.data,
          {1, matrix.extents[0], matrix.extents[1]},
          {0, matrix.strides[0], matrix.strides[1]},
          matrix.space};
}

template <class T>
class batch_input {
 public:
  batch_input(const executor& on, const view<const T, 3>& costs, view<const i32, 2> sizes,
              const lap_options& options)
      : sizes_(on, sizes, "sizes") {
    if (sizes.data != nullptr &&
        (sizes.extents != std::array<i64, 2>{costs.extents[0], 2} || !is_dense(sizes))) {
      throw input_error(
          message("sizes must be a dense array of shape (", costs.extents[0], ", 2)"));
    }
    require_well_formed(costs, "costs");
    batch.rules = rules_for<T>(options, costs.extents[1], costs.extents[2]);
    batch.costs = arrays_.emplace_back(on, costs, "costs").local();
    batch.sizes = sizes_.local().data;
  }

  batch_input(const executor& on, const std::vector<view<const T, 2>>& matrices,
              const lap_options& options)
      : sizes_(on, {}, "sizes") {
    std::array<i64, 3>& extents = batch.costs.extents = {std::ssize(matrices), 0, 0};
    for (const view<const T, 2>& matrix : matrices) {
      const auto local =
          arrays_.emplace_back(on, one_of(matrix), message("matrix ", views_.size())).local();
      views_.push_back(
          {local.data, matrix.extents, {local.strides[1], local.strides[2]}, local.space});
      extents[1] = std::max(extents[1], matrix.extents[0]);
      extents[2] = std::max(extents[2], matrix.extents[1]);
    }
    batch.rules = rules_for<T>(options, extents[1], extents[2]);
    local_views_ = {on, views_};
    batch.matrices = local_views_.data();
  }

  /// For the host's use: its entries are local. The batch must have no `sizes`.
  [[nodiscard]] cost_matrix<T> matrix(i64 problem) const {
    cost_batch<T> on_host = batch;
    if (!views_.empty()) on_host.matrices = views_.data();
    return on_host.matrix(problem);
  }

  cost_batch<T> batch{};

 private:
  staged<const i32, 2> sizes_;
  std::vector<staged<const T, 3>> arrays_;
  std::vector<view<const T, 2>> views_;
  local_input<view<const T, 2>> local_views_;
};

}  // namespace admit::detail
