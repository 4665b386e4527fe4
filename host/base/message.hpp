/// Builds the one-line messages of errors.
#pragma once

#include <array>
#include <cstddef>
#include <locale>
#include <sstream>
#include <string>

namespace admit::detail {

template <class... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

/// "(2, 3, 4)".
template <class Range>
std::string tuple_text(const Range& values) {
  std::string text;
  for (const auto value : values) text += (text.empty() ? "" : ", ") + std::to_string(value);
  return "(" + text + ")";
}

/// "1.5 GB".
inline std::string bytes_text(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(3);
  text << bytes << ' ' << units[unit];
  return text.str();
}

}  // namespace admit::detail
