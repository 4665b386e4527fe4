#include "cli/qap_check.hpp"
#include "cli/terminal.hpp"

namespace admit::cli {
namespace {

json describe(const qap_bound_result& result, const context& on, sense goal) {
  return {{"status", to_string(result.status)},
          {"bound", result.status == status::infeasible ? json() : to_json(result.bound)},
          {"objective", to_json(result.objective)},
          {"assignment", result.objective ? json(result.assignment) : json()},
          {"sense", to_string(goal)},
          {"device", to_string(on.backend())},
          {"rounds", result.rounds},
          {"stopped", to_string(result.stopped)},
          {"seconds", rounded_seconds(result.seconds)},
          {"exact_seconds", rounded_seconds(result.exact_seconds)}};
}

qap_bound_result bound_with_progress(const context& on, const qap_problem& problem,
                                     qap_bound_options options, bool quiet) {
  const terminal_session session(options.control, quiet);
  return lower_bound(on, problem, options);
}

}  // namespace

answer find_answer(const context& on, const qap_problem& problem, const arguments& given) {
  given.refuse({"--unmatched-cost", "--forbidden-cost", "--partial", "--trace", "--fixed"},
               "a QAP");
  if (given.command == command::solve)
    throw input_error(
        "this is a QAP, which only the command bound takes; for a batch give --problem lap");
  const qap_bound_options options{given.method, given.engine, given.rules.sense, given.rounds,
                                  given.control};
  const auto result =
      std::make_shared<qap_bound_result>(bound_with_progress(on, problem, options, given.quiet));
  return {describe(*result, on, options.sense),
          [result](const std::string& path) { write_certificate(path, result->certificate); },
          [&on, &problem, options, result] { return check_bound(on, problem, options, *result); }};
}

}  // namespace admit::cli
