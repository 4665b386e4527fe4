#include "solvers/qap/fixed_costs.hpp"

#include <algorithm>
#include <cmath>

#include "model/fixed_point.hpp"

namespace admit::detail {
namespace {

/// Up to this size, products that must be cut off are stored one by one.
constexpr int greatest_dense_size = 64;

/// With costs and duals within L = 2⁵⁶ / n, a block's entry is within 3 L and a raised leader
/// within 6 n L, which the engines accept.
i64 dual_limit(int n) { return (i64{1} << 56) / std::max(n, 1); }

/// The finest scale that leaves the duals room to grow, and a forbidden entry dearer than twice any
/// allowed permutation. Integers are never scaled down; the problem's own limit keeps them within
/// L.
int choose_scale(const qap_storage& problem, long double magnitude) {
  if (magnitude == 0) return 0;
  const long double n = problem.n;
  const bool forbids = problem.has_forbidden() || magnitude < problem.magnitude;
  long double room = dual_limit(problem.n) / (forbids ? 4 * n * n + 64 : 64);
  if (!problem.is_integer()) room = std::min(room, 0x1p50L);  // For `product_below`.
  const int exponent = std::ilogb(room / magnitude);
  return problem.is_integer() ? std::max(exponent, 0) : exponent;
}

template <class T>
std::vector<T> without_diagonal(std::vector<T> matrix, i64 n) {
  for (i64 at = 0; at < n; ++at) matrix[at * (n + 1)] = 0;
  return matrix;
}

template <class T>
T greatest_size(const std::vector<T>& values) {
  T greatest = 0;
  for (const T value : values) greatest = std::max(greatest, std::abs(value));
  return greatest;
}

/// Whether every product is at least 0 when minimised.
template <class T>
bool products_are_costs(const qap_arrays<T>& arrays, i64 n, int sign) {
  const auto a = std::ranges::minmax(without_diagonal(arrays.a, n));
  const auto b = std::ranges::minmax(without_diagonal(arrays.b, n));
  return std::ranges::all_of(std::array{a.min, a.max}, [&](long double x) {
    return sign * x * b.min >= 0 && sign * x * b.max >= 0;
  });
}

/// A large problem's products can be cut off only through their factors, and only if that lowers
/// them all.
long double attainable_magnitude(const qap_storage& problem, int sign, long double magnitude) {
  const auto lowers = [&](const auto& arrays) {
    return products_are_costs(arrays, problem.n, sign);
  };
  return problem.greatest_pair <= magnitude || fixed_costs::is_dense(problem, magnitude) ||
                 std::visit(lowers, problem.arrays)
             ? magnitude
             : std::min(problem.magnitude, problem.greatest_pair + magnitude);
}

/// Shrinks the largest entries so that no product is above `cap`. Each matrix may exceed its median
/// by the same factor, unless it needs less.
template <class T>
void cut_off_factors(std::vector<T>& a, std::vector<T>& b, long double cap) {
  const auto median = [](std::vector<T> values) -> long double {
    std::erase(values, 0);
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return std::abs(*middle);
  };
  const long double fair = std::sqrt(cap * median(a) / median(b));
  const long double most_a =
      std::min<long double>(greatest_size(a), std::max(fair, cap / greatest_size(b)));
  const auto most_b = static_cast<T>(std::min<long double>(greatest_size(b), cap / most_a));
  for (T& value : a) value = clamped(value, static_cast<T>(most_a));
  for (T& value : b) value = clamped(value, most_b);
}

i64 times_power(i64 value, int exponent) { return value * (i64{1} << exponent); }
/// Underflow can lose bits, but far less than the unit that `product_below` takes off. It must not
/// make a zero, whose products count as exact.
double times_power(double value, int exponent) {
  const double scaled = std::ldexp(value, exponent);
  return scaled != 0 || value == 0
             ? scaled
             : std::copysign(std::numeric_limits<double>::denorm_min(), value);
}

/// An entry times 2^exponent, rounded down, and whether its factors are whole numbers.
template <class T>
std::pair<i128, bool> scaled_entry(T a, T b, int sign, int exponent) {
  if constexpr (std::is_integral_v<T>) {
    return {scaled_product(a, b, sign, exponent), true};
  } else {
    return {scaled_product(a, b, sign, exponent),
            a == 0 || b == 0 || (a == std::trunc(a) && b == std::trunc(b))};
  }
}

}  // namespace

int fixed_costs::scale_for(const qap_storage& problem, long double magnitude) {
  return choose_scale(problem, magnitude);
}
i64 fixed_costs::limit_for(int n) { return dual_limit(n); }

bool fixed_costs::is_dense(const qap_storage& problem, long double magnitude) {
  return problem.form == qap_form::lawler ||
         (problem.greatest_pair > magnitude && problem.n <= greatest_dense_size);
}

fixed_costs::fixed_costs(const executor& on, const qap_storage& problem, sense goal,
                         long double magnitude)
    : n_(problem.n),
      sign_(sign_of(goal)),
      limit_(dual_limit(n_)),
      scale_exponent_(choose_scale(problem, attainable_magnitude(problem, sign_, magnitude))),
      magnitude_(std::ldexp(attainable_magnitude(problem, sign_, magnitude), scale_exponent_)),
      whole_(scale_exponent_ >= 0 && scale_exponent_ < 62),
      leaders_(i64{n_} * n_) {
  const auto load = [&]<class T>(const qap_arrays<T>& arrays) {
    load_leaders(arrays);
    if (is_dense(problem, magnitude)) return load_array(on, arrays);
    std::vector<T> a = without_diagonal(arrays.a, n_);
    std::vector<T> b = without_diagonal(arrays.b, n_);
    const long double cap = std::ldexp(0.5L * limit_, -scale_exponent_);
    if (magnitude < problem.greatest_pair && cap < problem.greatest_pair &&
        products_are_costs(arrays, n_, sign_)) {
      cut_off_factors(a, b, cap);
      whole_ = whole_ && std::is_integral_v<T>;
    }
    const auto is_whole = [](T x) { return x == std::trunc(static_cast<long double>(x)); };
    whole_ = whole_ && std::ranges::all_of(a, is_whole) && std::ranges::all_of(b, is_whole);
    whole_ ? load_products<i64>(on, a, b) : load_products<T>(on, a, b);
  };
  std::visit(load, problem.arrays);
}

fixed_costs::fixed_costs(const fixed_costs& scale, int n, std::vector<i64> leaders,
                         std::vector<i64> entries)
    : n_(n),
      sign_(scale.sign_),
      limit_(scale.limit_),
      scale_exponent_(scale.scale_exponent_),
      magnitude_(scale.magnitude_),
      whole_(false),
      leaders_(std::move(leaders)),
      values_(kept<i64>{std::move(entries), {}}),
      host_(array_costs{n, std::get<kept<i64>>(values_).host.data()}),
      local_(host_) {}

i64 fixed_costs::entry(i128 scaled, bool exact) {
  if (scaled >= limit_) return limit_;
  whole_ = whole_ && exact;
  return static_cast<i64>(scaled);
}

template <class T>
std::pair<const T*, const T*> fixed_costs::keep(const executor& on, std::vector<T> values) {
  auto& [host, device] = values_.emplace<kept<T>>();
  host = std::move(values);
  device = {on, host};
  return {host.data(), device.data()};
}

template <class T>
void fixed_costs::load_leaders(const qap_arrays<T>& arrays) {
  const i64 n = n_;
  for (i64 at = 0; at < n * n; ++at) {
    const T single = !arrays.d.empty() ? arrays.d[at * (n * n + 1)]
                                       : (arrays.linear.empty() ? 0 : arrays.linear[at]);
    leaders_[at] = limit_;
    if (is_infinite(single)) continue;
    const auto [linear, linear_is_whole] = scaled_entry<T>(single, 1, sign_, scale_exponent_);
    const auto [product, product_is_whole] =
        !arrays.d.empty() ? std::pair<i128, bool>(0, true)
                          : scaled_entry(arrays.a[at / n * (n + 1)], arrays.b[at % n * (n + 1)],
                                         sign_, scale_exponent_);
    leaders_[at] = entry(linear + product, linear_is_whole && product_is_whole);
  }
}

template <class Factor, class T>
void fixed_costs::load_products(const executor& on, const std::vector<T>& a,
                                const std::vector<T>& b) {
  const i64 n = n_;
  std::vector<Factor> values(3 * n * n);
  // If either matrix is zero, the scale says nothing about the other's size.
  if (greatest_size(a) > 0 && greatest_size(b) > 0) {
    const int moved = std::is_integral_v<Factor> ? 0 : std::ilogb(greatest_size(a));
    for (i64 at = 0; at < n * n; ++at) {
      values[at] = times_power(static_cast<Factor>(sign_ * a[at]), -moved);
      values[n * n + at] = values[(2 * n + at % n) * n + at / n] =
          times_power(static_cast<Factor>(b[at]), scale_exponent_ + moved);
    }
  }
  const auto [host, local] = keep(on, std::move(values));
  const auto costs_at = [&](const Factor* first) {
    return product_costs<Factor>{n_, first, first + n * n, first + 2 * n * n};
  };
  host_ = costs_at(host);
  local_ = costs_at(local);
}

template <class T>
void fixed_costs::load_array(const executor& on, const qap_arrays<T>& arrays) {
  const i64 n = n_;
  std::vector<i64> values(n * n * n * n);
  for (i64 line = 0; line < n * n * n; ++line) {
    const i64 i = line / n / n;
    const i64 j = line / n % n;
    const i64 k = line % n;
    for (i64 l = 0; k != i && l < n; ++l) {
      if (l == j) continue;
      const T a = arrays.d.empty() ? arrays.a[i * n + k] : arrays.d[line * n + l];
      values[line * n + l] =
          is_infinite(a) ? limit_
                         : std::apply([&](i128 scaled, bool exact) { return entry(scaled, exact); },
                                      scaled_entry<T>(a, arrays.d.empty() ? arrays.b[j * n + l] : 1,
                                                      sign_, scale_exponent_));
    }
  }
  const auto [host, local] = keep(on, std::move(values));
  host_ = array_costs{n_, host};
  local_ = array_costs{n_, local};
}

}  // namespace admit::detail
