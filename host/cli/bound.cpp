#include <cmath>
#include <filesystem>
#include <regex>

#include "cli/check.hpp"
#include "cli/commands.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "io/files.hpp"

namespace admit::cli {
namespace {

context open_device(const arguments& given) {
  if (given.device == "auto") return context::automatic(given.threads);
  if (given.device == "cpu") return context::cpu(given.threads);
  if (given.device == "reference") return context::reference();
  std::smatch parts;
  if (!std::regex_match(given.device, parts, std::regex("cuda(?::([0-9]{1,9}))?"))) {
    throw input_error("--device: '" + given.device +
                      "' is not auto, cuda, cuda:N, cpu or reference");
  }
  const int index = parts[1].matched ? std::stoi(parts.str(1)) : -1;
  return context::cuda_with_own_stream({.device = index, .threads = given.threads});
}

/// A long run must not end with nowhere to put its proof.
void require_certificate_path(const arguments& given) {
  if (given.certificate.empty()) return;
  if (given.certificate == "-")
    throw input_error("--certificate: the proof is binary and needs a file");
  if (std::error_code ignored;
      std::filesystem::equivalent(given.file, given.certificate, ignored)) {
    throw input_error(given.certificate + ": the certificate would overwrite the instance");
  }
  detail::require_writable(given.certificate);
}

qap_bound_result bound_with_progress(const context& on, const qap_problem& problem,
                                     const arguments& given) {
  qap_bound_options options = given.bound;
  const terminal_session session(options.control, given.quiet);
  try {
    return lower_bound(on, problem, options);
  } catch (const input_error& failure) {
    throw input_error(shown_name(given.file) + ": " + failure.what());
  } catch (const memory_error& failure) {
    throw memory_error(shown_name(given.file) + ": " + failure.what());
  }
}

json describe(const qap_bound_result& result, const context& on, sense goal) {
  const auto microseconds = [](double seconds) { return std::round(seconds * 1e6) / 1e6; };
  return {{"status", to_string(result.status)},
          {"bound", result.status == status::infeasible ? json() : to_json(result.bound)},
          {"objective", to_json(result.objective)},
          {"assignment", result.objective ? json(result.assignment) : json()},
          {"sense", goal == sense::minimize ? "minimize" : "maximize"},
          {"device", to_string(on.backend())},
          {"rounds", result.rounds},
          {"stopped", to_string(result.stopped)},
          {"seconds", microseconds(result.seconds)},
          {"exact_seconds", microseconds(result.exact_seconds)}};
}

}  // namespace

exit_status run_bound(const arguments& given) {
  const context on = open_device(given);
  require_certificate_path(given);
  const qap_problem problem = read_instance(given);
  const qap_bound_result result = bound_with_progress(on, problem, given);

  json report = describe(result, on, given.bound.sense);
  check_outcome check{true, {}};
  try {
    if (!given.certificate.empty()) write_certificate(given.certificate, result.certificate);
    if (given.check) check = check_bound(on, problem, given.bound, result);
  } catch (const std::exception&) {
    print_result(report, given.json);
    throw;
  }
  if (given.check) {
    report["verified"] = check.passed;
    report["check"] = check.account;
  }
  print_result(report, given.json);
  if (check.passed) return exit_status::answered;
  print_message(shown_name(given.file) + ": the check failed: " + check.account);
  return exit_status::check_failed;
}

}  // namespace admit::cli
