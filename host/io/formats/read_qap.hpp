#pragma once

#include "admit/io.hpp"
#include "io/formats/npy.hpp"

namespace admit::detail {

/// Why no QAP has this size, or "".
std::string size_fault(i64 n);

/// For a caller that has read the header to learn what the array holds.
qap_problem read_qap(npy_reader& file, const read_options& options);

/// `contents` come from `read_text`.
qap_problem read_qaplib(std::string contents, const std::string& name, const read_options& options);

}  // namespace admit::detail
