/// The limits that Linux's control groups, of either version, put on this process. Docker, Slurm
/// and systemd set them, on the process's own group or on any above it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string_view>

namespace admit::detail {

/// The number that follows the word `key` in a file, or the first one if there is no key.
std::optional<std::size_t> first_number_in(const std::filesystem::path& path,
                                           std::string_view key = {});

/// The least that any group has left. Cached files count as free, since the kernel drops them.
/// `root` holds proc/ and sys/.
std::optional<std::size_t> control_group_memory(const std::filesystem::path& root = "/");

/// The least quota of processor time, in cores and rounded up.
std::optional<int> control_group_cores(const std::filesystem::path& root = "/");

}  // namespace admit::detail
