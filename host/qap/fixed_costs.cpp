#include "qap/fixed_costs.hpp"

#include <algorithm>
#include <cmath>
#include "core/senses.hpp"

namespace admit::detail {
namespace {

/// With costs and duals within L = 2⁵⁶ / n, a block's entry is within 3 L and a raised leader
/// within 6 n L, which the engines accept.
i64 dual_limit(int n) { return (i64{1} << 56) / std::max(n, 1); }

/// The finest scale that leaves the duals room to grow, and a forbidden entry dearer than twice any
/// allowed permutation. Integers are never scaled down; the problem's own limit keeps them within
/// L.
int choose_scale(const qap_storage& problem) {
  if (problem.magnitude == 0) return 0;
  const long double n = problem.n;
  long double room = dual_limit(problem.n) / (problem.has_forbidden() ? 4 * n * n + 64 : 64);
  if (!problem.is_integer()) room = std::min(room, 0x1p50L);  // For `product_below`.
  const int exponent = std::ilogb(room / problem.magnitude);
  return problem.is_integer() ? std::max(exponent, 0) : exponent;
}

template <class T>
T greatest_size(const std::vector<T>& values) {
  T greatest = 0;
  for (const T value : values) greatest = std::max(greatest, std::abs(value));
  return greatest;
}

i64 times_power(i64 value, int exponent) { return value * (i64{1} << exponent); }
/// Underflow can lose bits, but far less than the unit that `product_below` takes off.
double times_power(double value, int exponent) { return std::ldexp(value, exponent); }

template <class T>
bool all_zero(const std::vector<T>& values) {
  return std::ranges::all_of(values, [](T value) { return value == 0; });
}

}  // namespace

fixed_costs::fixed_costs(const executor& on, const qap_storage& problem, sense goal)
    : n_(problem.n),
      sign_(sign_of(goal)),
      limit_(dual_limit(n_)),
      scale_exponent_(choose_scale(problem)),
      scale_(std::ldexp(static_cast<long double>(sign_), scale_exponent_)),
      leaders_(i64{n_} * n_) {
  const auto load = [&](const auto& arrays) {
    if (problem.form == qap_form::lawler) return load_array(on, arrays.d);
    load_products(on, arrays);
  };
  std::visit(load, problem.arrays);
}

template <class T>
i64 fixed_costs::scaled(T cost) const {
  if (is_infinite(cost)) return limit_;
  if constexpr (std::is_integral_v<T>) {
    return times_power(sign_ * cost, scale_exponent_);
  } else {
    return static_cast<i64>(std::floor(scale_ * cost));
  }
}

template <class T>
std::pair<const T*, const T*> fixed_costs::keep(const executor& on, std::vector<T> values) {
  auto& [host, device] = values_.emplace<kept<T>>();
  host = std::move(values);
  if (on.on_device()) device = buffer<T>(on, host);
  return {host.data(), on.on_device() ? device.data() : host.data()};
}

template <class T>
void fixed_costs::load_products(const executor& on, const qap_arrays<T>& arrays) {
  const i64 n = n_;
  std::vector<T> values(3 * n * n);
  // If either matrix is zero, the scale says nothing about the other's size.
  if (!all_zero(arrays.a) && !all_zero(arrays.b)) {
    const int moved = std::is_integral_v<T> ? 0 : std::ilogb(greatest_size(arrays.a));
    for (i64 at = 0; at < n * n; ++at) {
      values[at] = times_power(sign_ * arrays.a[at], -moved);
      values[n * n + at] = values[(2 * n + at % n) * n + at / n] =
          times_power(arrays.b[at], scale_exponent_ + moved);
    }
  }
  const auto [host, local] = keep(on, std::move(values));
  const auto costs_at = [&](const T* a) {
    return product_costs<T>{n_, a, a + n * n, a + 2 * n * n};
  };
  host_ = costs_at(host);
  local_ = costs_at(local);

  for (i64 at = 0; at < n * n; ++at) {
    const T linear = arrays.linear.empty() ? 0 : arrays.linear[at];
    const auto j = static_cast<int>(at % n);
    const i64 own = costs_at(host).line_at(at / n, j, at / n).entry(j);
    leaders_[at] = is_infinite(linear) ? limit_ : own + scaled(linear);
  }
}

template <class T>
void fixed_costs::load_array(const executor& on, const std::vector<T>& d) {
  std::vector<i64> values(d.size());
  std::ranges::transform(d, values.begin(), [&](T cost) { return scaled(cost); });
  const i64 blocks = std::ssize(leaders_);
  for (i64 at = 0; at < blocks; ++at) leaders_[at] = values[at * blocks + at];
  const auto [host, local] = keep(on, std::move(values));
  host_ = array_costs{n_, host};
  local_ = array_costs{n_, local};
}

}  // namespace admit::detail
