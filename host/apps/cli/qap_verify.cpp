#include <sstream>

#include "apps/cli/checks.hpp"
#include "apps/cli/qap_check.hpp"

namespace admit::cli {
namespace {

json check_solution(const qap_problem& problem, const qap_solution& solution) {
  const solution_check check = verify(problem, solution);
  json report =
      check.valid ? json{{"valid", true}, {"status", "feasible"}} : rejected(check.reason);
  if (!check.objective) return report;
  report["objective"] = to_json(check.objective);
  report["assignment"] = check.assignment;
  report["convention"] = message(
      check.base, "-based, ",
      check.inverse ? "inverse: each location's facility" : "direct: each facility's location");
  return report;
}

json check_result(const qap_problem& problem, const json& result, const arguments& given) {
  const auto objective = number_in(result, "objective");
  const json entries = result.value("assignment", json());
  if (!objective || !entries.is_array()) {
    return rejected("it has no assignment with an objective, and a bound needs its certificate");
  }
  qap_solution solution{*objective};
  for (const json& entry : entries) {
    if (!entry.is_number_integer()) return rejected("its assignment holds " + entry.dump());
    solution.entries.push_back(entry.get<std::int64_t>());
  }
  const solution_check check = verify(problem, solution);
  if (!check.valid) return rejected(check.reason);
  if (check.inverse || (check.base == 1 && problem.size() > 0)) {
    return rejected("its assignment does not give each facility's location, counted from 0");
  }
  return check_unproved(result, given,
                        problem.tolerance(check.assignment) +
                            std::abs(objective->as_double() - check.objective->as_double()),
                        rival_of(problem, given.rules.sense));
}

}  // namespace

json check_claim(const qap_problem& problem, const claim& given_claim, const arguments& given) {
  const auto& content = given_claim.content;
  if (const auto* proof = std::get_if<qap_certificate>(&content))
    return check_certificate(problem, *proof, [&] { return proof->assignment; });
  if (const auto* result = std::get_if<json>(&content))
    return check_result(problem, *result, given);
  if (!std::holds_alternative<std::string>(content))
    return rejected("it is for another kind of problem");
  std::istringstream text(std::get<std::string>(content));
  return check_solution(problem, read_qap_solution(text, shown_name(given.answer)));
}

}  // namespace admit::cli
