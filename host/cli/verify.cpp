#include <iostream>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/report.hpp"
#include "core/message.hpp"
#include "io/files.hpp"
#include "io/record.hpp"
#include "io/text.hpp"

namespace admit::cli {
namespace {

using detail::message;

json rejected(const std::string& reason) { return {{"valid", false}, {"reason", reason}}; }

json check_certificate(const qap_problem& problem, std::istream& in, const std::string& name) {
  qap_certificate certificate;
  try {
    certificate = read_qap_certificate(in, name);
  } catch (const integrity_error& damage) {
    return rejected(std::string(damage.what()).substr(name.size() + 2));
  }
  const verification proof = verify(problem, certificate);
  if (!proof.valid) return rejected("the certificate is not valid: " + proof.reason);
  return {{"valid", true},
          {"status", to_string(proof.status)},
          {"bound", proof.status == status::infeasible ? json() : to_json(proof.bound)},
          {"objective", to_json(proof.objective)},
          {"assignment", proof.objective ? json(certificate.assignment) : json()},
          {"sense", certificate.sense == sense::minimize ? "minimize" : "maximize"}};
}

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

std::optional<number> number_in(const json& result, const char* key) {
  const json value = result.value(key, json());
  if (value.is_null()) return std::nullopt;
  return value.is_number_integer() ? number(value.get<std::int64_t>())
                                   : number(value.get<double>());
}

/// A result holds no proof. So its assignment is checked, and its bound only against that.
json check_result(const qap_problem& problem, const json& result, sense goal) {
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
  const bool maximize =
      result.value("sense", goal == sense::maximize ? "maximize" : "") == "maximize";
  const number bound = number_in(result, "bound").value_or(*objective);
  if (maximize ? bound < *objective : bound > *objective) {
    return rejected("its bound " + bound.to_string() + " lies beyond its own objective");
  }
  if (result.value("status", "") == "optimal" && bound != *objective && problem.size() > 1) {
    return rejected("it says optimal, but its bound does not meet its objective");
  }
  return {{"valid", true},
          {"status", "feasible"},
          {"objective", to_json(check.objective)},
          {"assignment", check.assignment},
          {"note", "only the assignment was checked; a bound is proved by its certificate"}};
}

json check_answer(const qap_problem& problem, std::istream& in, const arguments& given) {
  const std::string name = shown_name(given.answer);
  std::string start(8, '\0');
  start.resize(in.read(start.data(), std::ssize(start)).gcount());
  in.clear();
  in.seekg(0);
  if (detail::resembles_record(start)) return check_certificate(problem, in, name);

  const std::string text = detail::read_text(in, name);
  if (const auto first = text.find_first_not_of(" \t\n");
      first == text.npos || text[first] != '{') {
    std::istringstream again(text);
    return check_solution(problem, read_qap_solution(again, name));
  }
  try {
    return check_result(problem, json::parse(text), given.bound.sense);
  } catch (const json::exception& failure) {
    const std::string_view cause = failure.what();
    throw input_error(message(name, ":", cause.substr(cause.find(']') + 1)));
  }
}

}  // namespace

exit_status run_verify(const arguments& given) {
  if (given.file == "-" && given.answer == "-") {
    throw input_error("only one of FILE and ANSWER can be standard input");
  }
  const qap_problem problem = read_instance(given);
  std::ifstream file;
  if (given.answer != "-") file = detail::open_input(given.answer);
  std::stringstream piped;
  const bool seekable = file.is_open() && file.tellg() >= 0;
  if (!seekable) piped << (file.is_open() ? file.rdbuf() : std::cin.rdbuf());
  piped.clear();
  const json report =
      check_answer(problem, seekable ? static_cast<std::istream&>(file) : piped, given);

  print_result(report, given.json);
  if (report["valid"].get<bool>()) return exit_status::answered;
  print_message(shown_name(given.answer) + ": " + report["reason"].get<std::string>());
  return exit_status::check_failed;
}

}  // namespace admit::cli
