#pragma once

#include "cli/arguments.hpp"

namespace admit::cli {

exit_status run_bound(const arguments& given);
exit_status run_verify(const arguments& given);

/// What messages call a file, which may be "-".
std::string shown_name(const std::string& file);
qap_problem read_instance(const arguments& given);

}  // namespace admit::cli
