/// Files and text, handled as the library's readers do. Errors are `input_error`s that name the
/// file.
#pragma once

#include <filesystem>
#include <fstream>

#include "admit/common.hpp"

namespace admit {

ADMIT_API std::ifstream open_input(const std::filesystem::path& path);

/// Throws now what writing a certificate there would throw later.
ADMIT_API void require_writable(const std::filesystem::path& path);

/// Replaces the file in one step, so that a failure leaves its old content whole.
ADMIT_API void write_text(const std::filesystem::path& path, std::string_view text);

/// The rest of a stream as UTF-8, without a byte order mark and with "\n" for every line ending.
/// UTF-16 and UTF-32 are converted; bytes that are no UTF-8 are taken as Windows-1252.
ADMIT_API std::string read_text(std::istream& in, const std::string& name);

/// Without control characters and bidirectional marks, so that a name from a file cannot move the
/// cursor, start a line, or reverse the text after it.
ADMIT_API std::string printable(std::string_view text, char substitute = ' ');

/// An integer or a real as people write them, with the usual spellings of infinity.
ADMIT_API number read_number(std::string_view text);

}  // namespace admit
