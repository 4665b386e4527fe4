#include "cli/checks.hpp"

#include "core/senses.hpp"

namespace admit::cli {

json check_unproved(const json& result, sense goal, bool exact) {
  const number objective = number_in(result, "objective").value_or(0);
  const number bound = number_in(result, "bound").value_or(objective);
  if (detail::is_better(objective, bound, goal)) {
    return rejected("its bound " + bound.to_string() + " lies beyond its own objective");
  }
  if (exact && result.value("status", "") == "optimal" && bound != objective) {
    return rejected("it says optimal, but its bound does not meet its objective");
  }
  return only_feasible(result);
}

json only_feasible(const json& result) {
  return {{"valid", true},
          {"status", "feasible"},
          {"objective", result["objective"]},
          {"assignment", result["assignment"]},
          {"note", "only the assignment was checked; a bound is proved by its certificate"}};
}

}  // namespace admit::cli
