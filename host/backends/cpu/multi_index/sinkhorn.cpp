#include "kernels/multi_index/sinkhorn.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/multi_index/sinkhorn.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace admit::detail::HWY_NAMESPACE {
namespace {

constexpr int side = dense_sinkhorn::greatest_size;
using square = float[side][side];

/// Scales the classes of one row by `scaling_factor`. `term(member, l)` is a cell's weight without
/// their own factor.
template <class Term>
HWY_INLINE void scale_row(int n, const float* closed, float overshoot, float* products, Term term) {
  const floats more = splat(1 + overshoot);
  const floats less = splat(1 - overshoot);
  for (int l = 0; l < n; l += float_lanes) {
    floats even = load(closed + l);
    floats odd = splat(0);
    for (int member = 0; member + 1 < n; member += 2) {
      even = hn::Add(even, term(member, l));
      odd = hn::Add(odd, term(member + 1, l));
    }
    if (n % 2 == 1) even = hn::Add(even, term(n - 1, l));
    const floats sum = hn::Min(hn::MulAdd(hn::Add(even, odd), load(products + l), splat(0x1p-30F)),
                               splat(0x1p30F));
    const floats factor =
        hn::Div(hn::MulAdd(less, sum, more), hn::Mul(sum, hn::MulAdd(more, sum, less)));
    // Products of three of these and a weight stay normal.
    store(hn::Max(hn::Min(hn::Mul(load(products + l), factor), splat(0x1p28F)), splat(0x1p-28F)),
          products + l);
  }
}

}  // namespace

void scale_squares(const dense_sinkhorn& cells, const float* closed, int rounds, float overshoot,
                   float* products) {
  const int n = cells.n;
  alignas(64) square shut[3];
  alignas(64) square factors[4];  // Of (i, j), (i, k), (j, k) and (k, j).
  for (int row = 0; row < n; ++row) {
    for (auto& each : factors) std::fill_n(each[row], side, 1.0F);
    for (int part = 0; part < 3; ++part) {
      std::fill_n(shut[part][row], side, 1.0F);
      std::copy_n(closed + (part * n + row) * n, n, shut[part][row]);
    }
  }
  const auto weight = [n, pitch = cells.pitch](const std::vector<float>& all, int first, int second,
                                               int l) HWY_ATTR {
    return hn::LoadU(float_tag(), all.data() + (first * n + second) * pitch + l);
  };
  for (int turn = 0; turn < 3 * rounds; turn += 3) {
    const auto beyond = [&](int part) {
      return overshoots(turn + part, 3, rounds) ? overshoot : 0;
    };
    for (int i = 0; i < n; ++i) {
      scale_row(n, shut[0][i], beyond(0), factors[0][i], [&](int k, int j) HWY_ATTR {
        return hn::Mul(hn::Mul(weight(cells.transposed, i, k, j), splat(factors[1][i][k])),
                       load(factors[3][k] + j));
      });
    }
    for (int i = 0; i < n; ++i) {
      scale_row(n, shut[1][i], beyond(1), factors[1][i], [&](int j, int k) HWY_ATTR {
        return hn::Mul(hn::Mul(weight(cells.weights, i, j, k), splat(factors[0][i][j])),
                       load(factors[2][j] + k));
      });
    }
    for (int j = 0; j < n; ++j) {
      scale_row(n, shut[2][j], beyond(2), factors[2][j], [&](int i, int k) HWY_ATTR {
        return hn::Mul(hn::Mul(weight(cells.weights, i, j, k), splat(factors[0][i][j])),
                       load(factors[1][i] + k));
      });
    }
    for (int j = 0; j < n; ++j) {
      for (int k = 0; k < n; ++k) factors[3][k][j] = factors[2][j][k];
    }
  }
  for (int row = 0; row < 3 * n; ++row)
    std::copy_n(factors[row / n][row % n], n, products + row * n);
}

}  // namespace admit::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace admit::detail {

HWY_EXPORT(scale_squares);

sinkhorn_kernels sinkhorn_kernels::cpu() {
  return {[](const dense_sinkhorn& cells, auto... arguments) {
    HWY_DYNAMIC_DISPATCH(scale_squares)(cells, arguments...);
  }};
}

}  // namespace admit::detail
#endif
