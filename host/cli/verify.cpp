/// The command `verify`.
#include <iostream>
#include <sstream>

#include "cli/commands.hpp"
#include "core/message.hpp"
#include "io/files.hpp"
#include "io/record.hpp"
#include "io/text.hpp"

namespace admit::cli {
namespace {

using namespace detail;

claim read_claim(std::istream& in, const std::string& name) {
  std::string start(record_header_bytes, '\0');
  start.resize(in.read(start.data(), std::ssize(start)).gcount());
  in.clear();
  in.seekg(0);
  if (resembles_record(start)) {
    if (kind_of_record(start) == record_kind::lap) return {read_lap_certificate(in, name)};
    return {read_qap_certificate(in, name)};
  }
  std::string text = read_text(in, name);
  const auto first = text.find_first_not_of(" \t\n");
  if (first != std::string::npos && text[first] == '{') return {json::parse(text)};
  return {decltype(claim::content)(std::in_place_type<std::string>, std::move(text))};
}

claim read_claim(const std::string& path) {
  std::ifstream file;
  if (path != "-") file = open_input(path);
  if (file.is_open() && file.tellg() >= 0) return read_claim(file, path);
  std::stringstream piped;
  piped << (file.is_open() ? file.rdbuf() : std::cin.rdbuf());
  piped.clear();
  return read_claim(piped, shown_name(path));
}

/// An answer's own rules. `given` stands where it says nothing.
lap_rules rules_of(const qap_certificate& proof, const lap_rules& /*given*/) {
  return {proof.sense};
}
lap_rules rules_of(const lap_certificate& proof, const lap_rules& /*given*/) { return proof.rules; }
lap_rules rules_of(const std::string& /*solution*/, const lap_rules& given) { return given; }
lap_rules rules_of(const json& result, lap_rules given) {
  if (result.contains("sense"))
    given = {result["sense"] == "maximize" ? sense::maximize : sense::minimize};
  if (result.contains("unmatched_cost")) given.unmatched_cost = number_in(result, "unmatched_cost");
  if (result.contains("forbidden_cost")) given.forbidden_cost = number_in(result, "forbidden_cost");
  given.allow_partial = result.value("partial", given.allow_partial);
  return given;
}

bool contradicts(const lap_rules& stated, const lap_rules& given) {
  return (given.sense == sense::maximize && stated.sense != given.sense) ||
         (given.unmatched_cost && stated.unmatched_cost != given.unmatched_cost) ||
         (given.forbidden_cost && stated.forbidden_cost != given.forbidden_cost);
}

/// The answer comes first, since its rules say how to read the instance.
json check(arguments given) {
  const std::string name = shown_name(given.answer);
  try {
    const claim found = read_claim(given.answer);
    const lap_rules stated = std::visit(
        [&](const auto& content) { return rules_of(content, given.rules); }, found.content);
    if (contradicts(stated, given.rules))
      return rejected("it answers another problem than the options describe");
    given.rules = stated;
    const auto* result = std::get_if<json>(&found.content);
    const bool linear = std::holds_alternative<lap_certificate>(found.content) ||
                        (result != nullptr && result->contains("results"));
    if (linear && !given.problem) given.problem = problem_kind::lap;
    return std::visit([&](const auto& problem) { return check_claim(problem, found, given); },
                      read_instance(given));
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
