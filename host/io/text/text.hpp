/// Reads text as editors, shells and spreadsheets save it.
#pragma once

#include <iosfwd>
#include <string>
#include <string_view>

#include "admit/files.hpp"
#include "base/types.hpp"

namespace admit::detail {

inline constexpr auto npos = std::string_view::npos;
inline constexpr i64 max_text_bytes = i64{1} << 30;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline constexpr std::string_view workbook_advice =
    "this is a workbook; open it, and save the sheet with the costs as CSV";

/// The rest of a stream, which must be text or an archive.
std::string read_bytes(std::istream& in, const std::string& name);
/// What `read_text` makes of those bytes.
std::string decoded_text(std::string text, const std::string& name);

/// Of ASCII letters.
std::string lower_case(std::string_view text);
/// In any case, and perhaps before ".gz". `extension` is in lower case, with its dot.
bool has_extension(std::string_view name, std::string_view extension);

/// A piece of a file, in quotes, short and harmless enough for a one-line message.
std::string excerpt(std::string_view text);

}  // namespace admit::detail
