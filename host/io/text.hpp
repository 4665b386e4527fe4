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

/// Of ASCII letters.
std::string lower_case(std::string_view text);
/// In any case. `extension` is in lower case, with its dot.
bool has_extension(std::string_view name, std::string_view extension);

/// A piece of a file, in quotes, short and harmless enough for a one-line message.
std::string excerpt(std::string_view text);

}  // namespace admit::detail
