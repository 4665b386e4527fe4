/// Connects a running method to the user's terminal.
#pragma once

#include <csignal>

#include "admit/common.hpp"

namespace admit::cli {

/// While it lives, Ctrl-C or SIGTERM stops the method, and a terminal shows a progress line.
class terminal_session {
 public:
  terminal_session(run_control& control, bool quiet);
  terminal_session(const terminal_session&) = delete;
  terminal_session& operator=(const terminal_session&) = delete;
  ~terminal_session();

 private:
  void show(const progress& reached);

  struct sigaction old_interrupt_{};
  struct sigaction old_terminate_{};
  double shown_at_ = -1;
};

}  // namespace admit::cli
