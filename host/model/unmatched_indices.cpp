/// Axial problems whose indices may stay unmatched at a price.
#include <algorithm>
#include <cmath>

#include "base/indices.hpp"
#include "model/multi_index_storage.hpp"
#include "runtime/memory.hpp"

namespace admit {
namespace detail {
namespace {

/// `count` times the price, rounded to the side that the objective seeks.
template <class T>
T price_of(const unmatched_price& price, int count) {
  if constexpr (std::is_integral_v<T>) {
    return count * static_cast<i64>(widened(price.cost));
  } else {
    exact_sum<long double> sum;
    sum.add(count * widened(price.cost));
    return sum.rounded_down(sign_of(price.goal));
  }
}

template <class T>
multi_index_problem padded_with_price(const multi_index_storage& given,
                                      const unmatched_price& price) {
  const int parts = given.layout.parts;
  const std::vector<i64> extents(parts, std::ranges::max(given.extents));
  const partitions layout = partitions::of(index_form::axial, extents);
  require_host_memory(8.0 * static_cast<double>(layout.cells()), {},
                      "the costs with unmatched indices");
  std::array<T, max_axes + 1> prices{};
  for (int count = 0; count <= parts; ++count) prices[count] = price_of<T>(price, count);
  std::vector<T> costs(layout.cells());
  const auto fill = [&](const auto& source) {
    auto next = source.begin();
    for (i64 cell = 0; cell < layout.cells(); ++cell) {
      const auto classes = layout.classes_of(cell);
      int real = 0;
      for (int part = 0; part < parts; ++part)
        real += classes[part] - layout.starts[part] < given.extents[part] ? 1 : 0;
      costs[cell] = prices[real];
      if (real < parts) continue;
      const auto cost = *next++;
      if (is_infinite(cost) ||
          sign_of(price.goal) * (static_cast<long double>(cost) - costs[cell]) >= 0)
        continue;
      costs[cell] = static_cast<T>(cost);
      if (static_cast<long double>(costs[cell]) != cost)
        throw input_error(
            message("the cost ", cost, " would lose digits beside a fractional unmatched cost"));
    }
  };
  std::visit(fill, given.costs);
  return multi_index_storage::make(index_form::axial, extents, std::move(costs), price);
}

}  // namespace

bool multi_index_storage::is_matched(i64 cell) const {
  if (!unmatched) return true;
  const auto classes = layout.classes_of(cell);
  for (int part = 0; part < layout.parts; ++part) {
    if (classes[part] - layout.starts[part] >= given_extents()[part]) return false;
  }
  return std::visit(
      [&]<class T>(const std::vector<T>& all) {
        return all[cell] != price_of<T>(*unmatched, layout.parts);
      },
      costs);
}

}  // namespace detail

multi_index_problem multi_index_problem::with_unmatched_cost(number cost, sense goal) const {
  using namespace detail;
  if (storage_->layout.planar || storage_->unmatched)
    throw input_error("only an axial problem takes an unmatched cost, and only once");
  storage_->require_bounded(goal);
  const long double size = std::abs(widened(cost));
  if (!(size < 0x1p1000L))
    throw input_error("the unmatched cost must be finite, and below 2^1000 in size");
  const bool whole = is_integer() && size < 0x1p52L && size == std::trunc(size);
  const unmatched_price price{
      whole ? number(static_cast<i64>(widened(cost))) : number(cost.as_double()), goal, *this};
  return whole ? padded_with_price<i64>(*storage_, price)
               : padded_with_price<double>(*storage_, price);
}

}  // namespace admit
