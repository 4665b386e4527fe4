/// d-monoids: the objectives of section 6 of the paper.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "admit/common.hpp"

namespace admit {

/// A totally ordered commutative semigroup with residuals. It needs no neutral element or inverse.
///
/// `residual(a, b)` is only asked for a ≼ b, and returns some c with a * c = b. Values that neither
/// precede nor follow each other count as equal.
template <class M>
concept d_monoid = std::copyable<typename M::value_type> &&
                   requires(const M& monoid, const typename M::value_type& a) {
                     { monoid.combine(a, a) } -> std::convertible_to<typename M::value_type>;
                     { monoid.less(a, a) } -> std::convertible_to<bool>;
                     { monoid.residual(a, a) } -> std::convertible_to<typename M::value_type>;
                   };

template <d_monoid M>
bool equivalent(const M& monoid, const typename M::value_type& a, const typename M::value_type& b) {
  return !monoid.less(a, b) && !monoid.less(b, a);
}

/// Tries every triple of the samples. Returns the first law that fails, with the samples' places.
template <d_monoid M>
std::optional<std::string> find_broken_axiom(const M& m,
                                             const std::vector<typename M::value_type>& samples) {
  const auto broken = [&](const auto& a, const auto& b, const auto& c) -> const char* {
    if (m.less(a, b) && (m.less(b, a) || (!m.less(a, c) && !m.less(c, b))))
      return "the order is not total";
    if (!equivalent(m, m.combine(a, b), m.combine(b, a))) return "combine is not commutative";
    if (!equivalent(m, m.combine(m.combine(a, b), c), m.combine(a, m.combine(b, c))))
      return "combine is not associative";
    if (m.less(b, a)) return nullptr;
    if (m.less(m.combine(b, c), m.combine(a, c)))
      return "axiom (22) fails: a <= b, but a * c > b * c";
    return equivalent(m, m.combine(a, m.residual(a, b)), b)
               ? nullptr
               : "axiom (23) fails: a * residual(a, b) is not b";
  };
  const std::size_t n = samples.size();
  for (std::size_t at = 0; at < n * n * n; ++at) {
    const std::size_t a = at / n / n;
    const std::size_t b = at / n % n;
    if (const char* law = broken(samples[a], samples[b], samples[at % n])) {
      return std::string(law) + ", for samples " + std::to_string(a) + ", " + std::to_string(b) +
             " and " + std::to_string(at % n);
    }
  }
  return std::nullopt;
}

/// T(I, J; c) of Proposition 3. Without an amount, it says that all of I × J is forbidden.
template <class Value>
struct monoid_step {
  std::vector<std::int64_t> rows{};
  std::vector<std::int64_t> columns{};
  std::optional<Value> amount{};
};

template <class Value>
struct monoid_result {
  admit::status status = status::optimal;   ///< Or `infeasible`, or if stopped `unknown`.
  std::optional<Value> objective{};         ///< Nothing if no pair is chosen.
  std::vector<std::int32_t> assignment{};   ///< Each row's column, or -1.
  std::vector<monoid_step<Value>> steps{};  ///< The proof.
  stop_reason stopped = stop_reason::finished;
};

/// T's arithmetic must be exact, as that of integers is while they do not overflow.
template <class T>
struct sum_monoid {
  using value_type = T;
  static T combine(const T& a, const T& b) { return a + b; }
  static bool less(const T& a, const T& b) { return a < b; }
  static T residual(const T& a, const T& b) { return b - a; }
};

/// The worst value counts. With `std::greater` that is the least one.
template <class T, class Order = std::less<T>>
struct bottleneck_monoid {
  using value_type = T;
  static T combine(const T& a, const T& b) { return std::max(a, b, Order()); }
  static bool less(const T& a, const T& b) { return Order()(a, b); }
  static T residual(const T& /*a*/, const T& b) { return b; }
};

/// Vectors of one length, the most important component first.
template <class T>
struct lexicographic_monoid {
  using value_type = std::vector<T>;
  static value_type combine(value_type a, const value_type& b) {
    std::ranges::transform(a, b, a.begin(), std::plus());
    return a;
  }
  static bool less(const value_type& a, const value_type& b) { return a < b; }
  static value_type residual(const value_type& a, value_type b) {
    std::ranges::transform(b, a, b.begin(), std::minus());
    return b;
  }
};

/// How often each cost occurs, the worst first. One cost c is `{{c, 1}}`; residuals need negative
/// counts.
template <class T>
struct lexicographic_bottleneck_monoid {
  using value_type = std::map<T, std::int64_t, std::greater<T>>;
  static value_type combine(value_type a, const value_type& b) { return added(std::move(a), b, 1); }
  static bool less(const value_type& a, const value_type& b) {
    const value_type difference = residual(a, b);
    return !difference.empty() && difference.begin()->second > 0;
  }
  static value_type residual(const value_type& a, value_type b) {
    return added(std::move(b), a, -1);
  }

 private:
  static value_type added(value_type a, const value_type& b, int sign) {
    for (const auto& [cost, count] : b) {
      a[cost] += sign * count;
      if (a[cost] == 0) a.erase(cost);
    }
    return a;
  }
};

}  // namespace admit
