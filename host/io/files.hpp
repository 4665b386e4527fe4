/// Opening and replacing files, with errors that name them.
#pragma once

#include <filesystem>
#include <fstream>
#include <functional>
#include <optional>

#include "admit/error.hpp"
#include "admit/files.hpp"
#include "base/types.hpp"

namespace admit::detail {

/// Puts the place in front of an `input_error` that `read` throws.
template <class Read>
auto naming(const std::string& place, Read read) {
  try {
    return read();
  } catch (const input_error& failure) {
    throw input_error(place + ": " + failure.what());
  }
}

/// The bytes that a stream still holds, if it can tell.
std::optional<i64> bytes_left(std::istream& in);

enum class durability : std::uint8_t { cached, on_disk };

/// Writes beside the path and then renames, so that a failure leaves the old content whole.
void replace_file(const std::filesystem::path& path,
                  const std::function<void(std::ostream&)>& write,
                  durability wanted = durability::cached);

}  // namespace admit::detail
