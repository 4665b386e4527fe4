/// The commands `bound` and `solve`.
#include <filesystem>

#include "cli/commands.hpp"
#include "io/files.hpp"

namespace admit::cli {
namespace {

context open_device(const arguments& given) {
  if (!given.device) return context::automatic(given.threads);
  if (*given.device == backend::cpu) return context::cpu(given.threads);
  if (*given.device == backend::reference) return context::reference();
  return context::cuda_with_own_stream({.device = given.device_index, .threads = given.threads});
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

answer answer_naming_the_file(const context& on, const instance& problem, const arguments& given) {
  try {
    return std::visit([&](const auto& kind) { return find_answer(on, kind, given); }, problem);
  } catch (const input_error& failure) {
    throw input_error(shown_name(given.file) + ": " + failure.what());
  } catch (const memory_error& failure) {
    throw memory_error(shown_name(given.file) + ": " + failure.what());
  }
}

}  // namespace

exit_status run_solver(const arguments& given) {
  const context on = open_device(given);
  require_certificate_path(given);
  const instance problem = read_instance(given);
  answer found = answer_naming_the_file(on, problem, given);

  check_outcome check{true, {}};
  try {
    if (!given.certificate.empty()) found.write_certificate(given.certificate);
    if (given.check) check = found.check();
  } catch (const std::exception&) {
    print_result(found.report, given.json);
    throw;
  }
  if (given.check) {
    found.report["verified"] = check.passed;
    found.report["check"] = check.account;
  }
  print_result(found.report, given.json);
  if (check.passed) return exit_status::answered;
  print_message(shown_name(given.file) + ": the check failed: " + check.account);
  return exit_status::check_failed;
}

}  // namespace admit::cli
