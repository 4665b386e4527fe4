/// `--check`: verifies a result's proof, and compares the back end with the reference.
#pragma once

#include <string>

#include "admit/admit.hpp"

namespace admit::cli {

struct check_outcome {
  bool passed;
  std::string account;
};

check_outcome check_bound(const context& on, const qap_problem& problem, qap_bound_options options,
                          const qap_bound_result& result);

}  // namespace admit::cli
