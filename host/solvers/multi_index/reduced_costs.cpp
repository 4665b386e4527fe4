#include "solvers/multi_index/reduced_costs.hpp"

#include <algorithm>
#include <numeric>
#include "kernels/transform/blocks.hpp"

namespace admit::detail {
namespace {

/// Costs start within 2⁵⁷. With duals within this, no reduced cost passes 2⁶¹.
constexpr i64 dual_limit = i64{1} << 58;
constexpr i64 sample_size = 1024;

}  // namespace

reduced_costs::reduced_costs(const executor& where, const multi_index_storage& problem, sense goal,
                             long double magnitude)
    : on(where), layout(problem.layout), costs_(on, layout.cells()), duals_(layout.classes()) {
  std::visit([&](const auto& costs) { load(costs, magnitude, sign_of(goal)); }, problem.costs);
  if (layout.chosen > 0) shift(duals_);
}

template <class T>
void reduced_costs::load(const std::vector<T>& costs, long double magnitude, int sign) {
  if (magnitude > 0) exponent = std::ilogb(0x1p55L / (layout.chosen + 1) / magnitude);
  if (std::is_integral_v<T>) exponent = std::max(magnitude > 0 ? exponent : 32, 0);
  const double half_scale = std::ldexp(sign, exponent / 2);
  const double other_half = std::ldexp(1, exponent - exponent / 2);
  const auto greatest = static_cast<i64>(std::ldexp(magnitude, exponent) + 1);
  max_cost = greatest * layout.chosen;
  prohibitive = (i64{1} << 57) - 1;
  i64* out = costs_.host();
  std::vector<i64> sample;
  const i64 stride = std::ssize(costs) / sample_size | 1;
  for (i64 cell = 0, next = 0; cell < std::ssize(costs); ++cell) {
    out[cell] = prohibitive;
    if (is_infinite(costs[cell])) continue;
    if constexpr (std::is_integral_v<T>) {
      if (sign * costs[cell] > prohibitive >> exponent) continue;
      out[cell] = sign * costs[cell] * (i64{1} << exponent);
      if (step != i64{1} << exponent) step = std::gcd(step, out[cell]);
    } else {
      // Two exact factors, since the scale itself may be beyond a double.
      const double scaled = costs[cell] * half_scale * other_half;
      if (scaled >= 0x1p57) continue;
      out[cell] = static_cast<i64>(std::floor(scaled));
      const bool underflowed = std::abs(scaled) < 1 && costs[cell] != 0;
      if (underflowed) out[cell] = sign * costs[cell] < 0 ? -1 : 0;
      if (step != 1) step = !underflowed && out[cell] == scaled ? std::gcd(step, out[cell]) : 1;
    }
    if (cell < next || out[cell] > greatest) continue;
    sample.push_back(out[cell]);
    next += stride;
  }
  costs_.upload(costs_.size());
  std::ranges::sort(sample);
  if (!sample.empty()) spread = sample[sample.size() / 2] - sample[0];
  if (!sample.empty() && spread == 0) spread = sample.back() - sample[0];
}

i128 reduced_costs::bound() const { return std::accumulate(duals_.begin(), duals_.end(), i128{0}); }

std::vector<i64> reduced_costs::minima(int part, const std::vector<i64>& less) const {
  const class_pass pass(layout, part);
  const buffer<i64> duals(on, less);
  const buffer<i64> partials(on, pass.size());
  const buffer<i64> found(on, pass.classes);
  kernels_for<class_kernels<least_cost>>(on).reduce(on, pass, {costs_.local(), duals.data()},
                                                    partials.data());
  kernels_for<cell_kernels>(on).class_minima(on, {ceil_div(pass.classes, class_strip)},
                                             {pass, partials.data(), found.data()});
  return found.to_host();
}

/// A partition whose classes all hold a cell goes first: its duals may fall as far as it takes to
/// leave no cost negative. The others then only rise.
void reduced_costs::shift(std::vector<i64> amounts) {
  const int first = layout.first_exact();
  const auto most = [&](int part, int one) {
    return (layout.exact(part) ? dual_limit : 0) - duals_[one];
  };
  for (int part = 0; part < layout.parts; ++part) {
    for (int one = layout.starts[part]; one < layout.starts[part + 1]; ++one) {
      amounts[one] = std::clamp(amounts[one], -dual_limit / 2 - duals_[one],
                                most(part, one) - (layout.exact(part) ? dual_limit / 2 : 0));
    }
  }
  for (int turn = 0; turn < layout.parts; ++turn) {
    const int part = (first + turn) % layout.parts;
    int one = layout.starts[part];
    for (const i64 least : minima(part, amounts)) {
      amounts[one] = std::min(amounts[one] + least, most(part, one));
      ++one;
    }
  }
  const buffer<i64> local(on, amounts);
  kernels_for<cell_kernels>(on).subtract(on, {layout.lines, layout.length},
                                         {layout, local.data(), costs_.local()});
  std::ranges::transform(duals_, amounts, duals_.begin(), std::plus());
}

bool reduced_costs::cover(const std::vector<i32>& covered) {
  std::vector<i64> lifted(covered.size());
  std::ranges::transform(covered, lifted.begin(), [](i32 flag) { return -flag * dual_limit; });
  const int first = layout.first_exact();
  i64 amount = std::ranges::min(minima(first, lifted));
  for (const i64 dual : duals_) amount = std::min(amount, dual_limit - std::abs(dual));
  if (amount <= 0) return false;
  const buffer<i32> local(on, covered);
  kernels_for<transform_kernels<i64>>(on).transform_cells(
      on, {layout.lines, layout.length}, {layout, local.data(), amount, costs_.local()});
  for (int one = 0; one < layout.classes(); ++one) {
    duals_[one] +=
        amount *
        ((one >= layout.starts[first] && one < layout.starts[first + 1] ? 1 : 0) - covered[one]);
  }
  return true;
}

}  // namespace admit::detail
