/// Runs the built programs as a user would.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "support/backends.hpp"
#include "support/files.hpp"

namespace admit::test {

struct program_run {
  int exit_status;
  std::string out;
  std::string err;

  [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(out); }
};

class command_line : public testing::Test {
 protected:
  /// Runs a shell command in `folder`, with the programs on the path.
  program_run run(const std::string& command) const;  // NOLINT(*-nodiscard)
  /// The command prints nothing but one line on standard error, which holds `cause`.
  void expect_refused(const std::string& command, int exit_status, const std::string& cause) const;

  scratch_folder folder;
};

}  // namespace admit::test
