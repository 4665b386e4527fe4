/// The command `verify`.
#include "apps/cli/commands.hpp"

namespace admit::cli {
namespace {

/// The answer comes first, since its rules say how to read the instance.
json check(arguments given) {
  const std::string name = shown_name(given.answer);
  try {
    const claim found = read_claim(given.answer);
    if (!take_problem_of(found, given))
      return rejected("it answers another problem than the options describe");
    file_summary summary;
    json report =
        std::visit([&](const auto& problem) { return check_claim(problem, found, given); },
                   read_instance(given, summary));
    print_summary(summary, given);
    if (given.json) report["read"] = describe(summary);
    return report;
  } catch (const integrity_error& damage) {
    return rejected(std::string(damage.what()).substr(name.size() + 2));
  } catch (const json::exception& failure) {
    const std::string_view cause = failure.what();
    throw input_error(message(name, ":", cause.substr(cause.find(']') + 1)));
  }
}

}  // namespace

exit_status run_verify(const arguments& given) {
  if (given.file == "-" && given.answer == "-")
    throw input_error("only one of FILE and ANSWER can be standard input");
  const json report = check(given);
  print_result(report, given.json);
  if (report["valid"].get<bool>()) return exit_status::answered;
  print_message(shown_name(given.answer) + ": " + report["reason"].get<std::string>());
  return exit_status::check_failed;
}

}  // namespace admit::cli
