#include "model/result_gate.hpp"

#include <algorithm>
#include <string>

#include "admit/error.hpp"

namespace admit::detail {
namespace {

const char* fault_of(const result_summary& result) {
  const auto& [goal, state, root, bound, objective, actual, tolerance, must_conclude] = result;
  if (!std::ranges::equal(objective, actual))
    return "its assignment is not feasible, or has another value";
  if (is_better(bound, root, goal)) return "its bound is weaker than its root bound";
  if (is_better(objective, bound, goal)) return "its bound lies beyond its objective";
  // An empty problem's bottleneck has no value.
  if (state == status::feasible ? objective.empty()
                                : state != status::optimal && !objective.empty())
    return "its status does not fit its assignment";
  if (must_conclude && state != status::optimal && state != status::infeasible)
    return "its search finished without a conclusion";
  if (state != status::optimal) return nullptr;
  const auto meets = [&](const number& a, const number& b) {
    return std::abs(widened(a) - widened(b)) <= result.tolerance;
  };
  return std::ranges::equal(bound, objective, meets) ? nullptr : "it is not proved optimal";
}

std::string text_of(std::span<const number> value) {
  return value.empty() ? "none" : value[0].to_string() + (value.size() > 1 ? ", ..." : "");
}

}  // namespace

void require_consistent(const result_summary& result) {
  if (const char* fault = fault_of(result)) {
    throw internal_error(std::string("a result was withheld because ") + fault + " (status " +
                         std::string(to_string(result.status)) + ", bound " +
                         text_of(result.bound) + ", objective " + text_of(result.objective) + ")");
  }
}

}  // namespace admit::detail
