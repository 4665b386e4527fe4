/// The commands `bound` and `solve`.
#include <filesystem>
#include <thread>

#include <unistd.h>
#include "apps/cli/commands.hpp"
#include "apps/cli/terminal.hpp"

namespace admit::cli {
namespace {

/// The processes of a machine share its cores, and take its GPUs in turn.
context open_device(const arguments& given) {
  if (given.device == backend::reference) return context::reference();
  const auto [peers, local_rank, local_count] = given.place;
  const int share =
      std::max(static_cast<int>(std::thread::hardware_concurrency()) / local_count, 1);
  const int threads = given.threads == 0 && local_count > 1
                          ? std::min(share, context::cpu().threads())
                          : given.threads;
  if (given.device == backend::cpu) return context::cpu(threads);
  const auto gpus =
      peers == nullptr
          ? 0
          : static_cast<int>(std::ranges::count(devices(), backend::cuda, &device_info::backend));
  if (!given.device && gpus == 0) return context::automatic(threads);
  return context::cuda_with_own_stream(
      {.device = given.device_index < 0 && gpus > 0 ? local_rank % gpus : given.device_index,
       .threads = threads});
}

/// A long run must not end with nowhere to put its results.
void require_output_paths(const arguments& given) {
  const std::filesystem::path kind = std::filesystem::path(given.table).extension();
  if (kind == ".xlsx" || kind == ".xls" || kind == ".ods" || kind == ".json" || kind == ".tsv")
    throw input_error(given.table + ": --output writes CSV, so give a name that ends in .csv");
  std::vector<std::filesystem::path> taken{given.file, given.distances, given.fixed,
                                           given.forbidden};
  for (const auto& [what, path] : {std::pair("certificate", given.certificate),
                                   {"solution", given.solution},
                                   {"output", given.table},
                                   {"checkpoint", given.search.checkpoint.string()}}) {
    if (path.empty()) continue;
    if (path == "-") throw input_error(std::string("--") + what + " needs a file");
    for (const std::filesystem::path& other : taken) {
      if (std::error_code ignored;
          other == path || std::filesystem::equivalent(other, path, ignored)) {
        throw input_error(path + ": the " + what + " would overwrite " +
                          (other == given.file ? "the instance" : "another of the files given"));
      }
    }
    require_writable(taken.emplace_back(path));
  }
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

/// Ctrl-C drops the check, but not the result.
check_outcome interruptible_check(const answer& found, const arguments& given) {
  run_control control{.memory_limit = given.control.memory_limit};
  const terminal_session session(control, true);
  const check_outcome outcome = found.check(control);
  return *control.interrupt ? check_outcome{false, "it was interrupted"} : outcome;
}

}  // namespace

exit_status run_solver(const arguments& given) {
  const context on = open_device(given);
  if (given.place.is_first()) require_output_paths(given);
  file_summary summary;
  const instance problem = read_instance(given, summary);
  // A person learns at once what was read. Elsewhere a run that is refused prints only the cause.
  const bool watched = isatty(STDERR_FILENO) != 0;
  if (watched) print_summary(summary, given);
  answer found = answer_naming_the_file(on, problem, given);
  if (!given.place.is_first()) return exit_status::answered;
  if (!watched) print_summary(summary, given);
  add_named_assignment(problem, summary, found.report);
  if (given.json) found.report["read"] = describe(summary);

  check_outcome check{true, {}};
  try {
    if (!given.certificate.empty()) found.write_certificate(given.certificate);
    if (!given.solution.empty()) found.write_solution(given.solution);
    if (!given.table.empty())
      write_text(given.table, assignment_csv(problem, summary, found.report));
    if (given.check) check = interruptible_check(found, given);
  } catch (const std::exception&) {
    print_result(found.report, given.json, found.print_part);
    throw;
  }
  if (given.check) {
    found.report["verified"] = check.passed;
    found.report["check"] = check.account;
  }
  print_result(found.report, given.json, found.print_part);
  if (check.passed) return exit_status::answered;
  print_message(shown_name(given.file) + ": the check failed: " + check.account);
  return exit_status::check_failed;
}

}  // namespace admit::cli
