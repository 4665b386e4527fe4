/// Checks a solution file under each of the conventions found in QAPLIB.
#include <algorithm>
#include <cmath>

#include "admit/io.hpp"
#include "base/indices.hpp"
#include "base/views.hpp"

namespace admit {
namespace {

using namespace detail;

/// A file gives a real value to a limited number of digits.
constexpr double stated_tolerance = 1e-9;

solution_check under(const qap_problem& problem, const qap_solution& solution, int base,
                     bool inverse) {
  solution_check check{.base = base, .inverse = inverse};
  check.assignment.resize(solution.entries.size());
  for (i32 at = 0; at < problem.size(); ++at) {
    const auto entry = static_cast<i32>(solution.entries[at] - base);
    check.assignment[inverse ? entry : at] = inverse ? at : entry;
  }
  check.objective = problem.objective(check.assignment);
  return check;
}

double distance(const solution_check& check, const number& stated) {
  if (!check.objective) return infinity<double>;
  if (*check.objective == stated) return -1;
  return std::abs(check.objective->as_double() - stated.as_double());
}

}  // namespace

solution_check verify(const qap_problem& problem, const qap_solution& solution) {
  const int base = std::ranges::count(solution.entries, 0) > 0 ? 0 : 1;
  const std::string fault = permutation_fault<i64>(solution.entries, problem.size(), base);
  if (!fault.empty()) return {.reason = "it is not a permutation: " + fault, .base = base};

  const number& stated = solution.value;
  solution_check check = std::min(
      under(problem, solution, base, false), under(problem, solution, base, true),
      [&](const auto& a, const auto& b) { return distance(a, stated) < distance(b, stated); });
  const double allowed =
      problem.is_integer() ? -1 : stated_tolerance * std::abs(stated.as_double());
  check.valid = check.objective && distance(check, stated) <= allowed;
  if (!check.objective) {
    check.reason = "its permutation uses a forbidden entry";
  } else if (!check.valid) {
    check.reason = message("it states the value ", stated.to_string(),
                           ", but its permutation costs ", check.objective->to_string());
  }
  return check;
}

}  // namespace admit
