#include "verify/conclusion.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/access.hpp"
#include "core/qap_storage.hpp"

namespace admit::detail {
namespace {

/// The least integer that is at least total / 2^exponent, within the range that objectives have.
i64 integer_bound(i128 total, int exponent) {
  return static_cast<i64>(clamped(-(-total >> exponent), i128{1} << 62));
}

/// A double that is at most total / 2^exponent.
double real_bound(i128 total, int exponent) {
  for (; total != static_cast<i64>(total); total >>= 1) --exponent;
  const long double exact =
      std::ldexp(static_cast<long double>(static_cast<i64>(total)), -exponent);
  constexpr double greatest = std::numeric_limits<double>::max();
  const auto nearest = static_cast<double>(clamped<long double>(exact, greatest));
  return nearest > exact ? std::nextafter(nearest, -infinity<double>) : nearest;
}

}  // namespace

verification conclude(const qap_problem& problem, const qap_certificate& certificate) {
  const qap_storage& storage = access::storage_of(problem);
  const auto sum = [](const auto& duals) {
    return std::accumulate(duals.begin(), duals.end(), i128{0});
  };
  const i128 total = sum(certificate.leader_rows) + sum(certificate.leader_columns);
  const int sign = certificate.sense == sense::minimize ? 1 : -1;
  const int exponent = certificate.scale_exponent;

  verification proved{.valid = true, .status = status::bounded};
  proved.bound = storage.is_integer() ? number(sign * integer_bound(total, exponent))
                                      : number(sign * real_bound(total, exponent) + 0.0);
  if (std::ssize(certificate.assignment) == storage.n) {
    proved.objective = problem.objective(certificate.assignment);
  }
  if (proved.objective) {
    // A real objective is rounded, so its being equal to the bound would prove nothing.
    const bool best = storage.n <= 1 || (storage.is_integer() && *proved.objective == proved.bound);
    proved.status = best ? status::optimal : status::feasible;
  } else if (sign * proved.bound.as_double() > 2 * storage.magnitude * storage.n * storage.n) {
    // An allowed permutation costs at most n² M. The factor 2 covers the rounding of both sides.
    proved.status = status::infeasible;
  }
  return proved;
}

}  // namespace admit::detail
