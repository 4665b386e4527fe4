#include "cli/command_line.hpp"

#include <sys/wait.h>

#include <cstdlib>

namespace admit::test {

program_run command_line::run(const std::string& command) const {
  const std::string line = "cd '" + folder.path() + "' && PATH='" ADMIT_PROGRAMS "':$PATH && (" +
                           command + ") </dev/null >.out 2>.err";
  const int outcome = std::system(line.c_str());  // NOLINT(bugprone-command-processor)
  return {WEXITSTATUS(outcome), contents_of(folder.path(".out")), contents_of(folder.path(".err"))};
}

void command_line::expect_refused(const std::string& command, int exit_status,
                                  const std::string& cause) const {
  SCOPED_TRACE(command);
  const program_run done = run(command);
  EXPECT_EQ(done.exit_status, exit_status);
  EXPECT_EQ(done.out, "");
  EXPECT_THAT(done.err, testing::HasSubstr(cause));
  EXPECT_EQ(std::ranges::count(done.err, '\n'), 1);
}

}  // namespace admit::test
