/// Owns the arrays of a `hungarian_batch`.
#pragma once

#include "kernels/lap/hungarian.hpp"
#include "runtime/buffer.hpp"

namespace admit::detail {

template <class Wide>
struct hungarian_storage {
  hungarian_storage(const executor& on, mask_layout masks, i64 problems)
      : layout(masks),
        count(problems),
        costs(on, count * layout.rows * layout.columns),
        u(on, count * layout.rows),
        v(on, count * layout.columns),
        row_minima(on, count * layout.rows),
        amounts(on, count),
        zeros(on, count * layout.zeros_size()),
        covers(on, count * layout.cover_size()) {
    v.clear();
    zeros.clear();
  }

  [[nodiscard]] hungarian_batch<Wide> batch() const {
    return {layout,         count,        costs.data(), u.data(), v.data(), row_minima.data(),
            amounts.data(), zeros.data(), covers.data()};
  }

  mask_layout layout;
  i64 count;
  buffer<Wide> costs;
  buffer<Wide> u;
  buffer<Wide> v;
  buffer<Wide> row_minima;
  buffer<Wide> amounts;
  buffer<u32> zeros;
  buffer<u32> covers;
};

}  // namespace admit::detail
