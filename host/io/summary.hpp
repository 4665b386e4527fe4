/// Fills in the `file_summary`, if the caller asked for one.
#pragma once

#include "admit/io.hpp"
#include "base/message.hpp"
#include "base/types.hpp"

namespace admit::detail {

template <class... Parts>
void add_note(const read_options& options, const Parts&... parts) {
  if (options.summary != nullptr) options.summary->notes.push_back(message(parts...));
}

inline void set_format(const read_options& options, std::string format, bool is_table = false) {
  if (options.summary == nullptr) return;
  options.summary->format = std::move(format);
  options.summary->is_table = is_table;
}

inline void set_names(const read_options& options, std::string place,
                      const std::vector<std::vector<std::string>>& names) {
  if (options.summary == nullptr || place.empty()) return;
  options.summary->names_in = std::move(place);
  options.summary->names = names;
}

/// " and 3 more", after the first of `count` things.
inline std::string and_the_rest(i64 count) {
  return count > 1 ? message(" and ", count - 1, " more") : "";
}

}  // namespace admit::detail
