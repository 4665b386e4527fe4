/// What the command line asked for.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "admit/admit.hpp"

namespace admit::cli {

enum class exit_status : std::uint8_t { answered, check_failed, bad_input, no_resources };

enum class command : std::uint8_t { bound, verify, generate, devices };

struct arguments {
  cli::command command = command::bound;
  std::string file;
  std::string answer;
  std::string problem;  ///< Empty if it is to be inferred.
  std::string device = "auto";
  int threads = 0;
  qap_bound_options bound;
  bool nan_forbids = false;
  std::string certificate;
  bool check = false;
  bool json = false;
  bool quiet = false;

  qap_family family = qap_family::uniform;
  int size = 0;
  std::uint64_t seed = 0;
  std::string output = "-";
};

/// Returns nothing after printing the help or the version. Bad usage throws `input_error`.
std::optional<arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace admit::cli
