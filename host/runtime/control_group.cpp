#include "runtime/control_group.hpp"

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

namespace admit::detail {
namespace {

using std::filesystem::path;

/// The folders of the process's group and of those above it. A line of /proc/self/cgroup is
/// "id:controllers:path", with no controllers in version 2. A container may see its own group at
/// the mount's root, so that is always listed.
std::vector<path> groups_with(const std::string& controller, const path& root) {
  const path mount = root / "sys/fs/cgroup";
  std::vector<path> folders{mount, mount / controller};
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {
    const std::size_t first = line.find(':') + 1;
    const std::size_t last = line.find(':', first);
    if (last == std::string::npos) continue;
    const std::string names = line.substr(first, last - first);
    if (!names.empty() && ("," + names + ",").find("," + controller + ",") == std::string::npos)
      continue;
    path folder = names.empty() ? mount : mount / controller;
    for (const path& step : path(line.substr(last + 1)).relative_path())
      folders.push_back(folder /= step);
  }
  return folders;
}

}  // namespace

std::optional<std::size_t> first_number_in(const path& path, std::string_view key) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  long long value = 0;
  return file >> value && value >= 0 ? std::optional<std::size_t>(value) : std::nullopt;
}

std::optional<std::size_t> control_group_memory(const path& root) {
  std::optional<std::size_t> least;
  for (const path& group : groups_with("memory", root)) {
    const auto unified = first_number_in(group / "memory.max");
    const auto limit = unified ? unified : first_number_in(group / "memory.limit_in_bytes");
    if (!limit || *limit > std::size_t{1} << 60) continue;
    std::size_t used =
        first_number_in(group / (unified ? "memory.current" : "memory.usage_in_bytes")).value_or(0);
    for (const std::string key : {"active_file", "inactive_file"}) {
      const auto cached = first_number_in(group / "memory.stat", unified ? key : "total_" + key);
      used -= std::min(used, cached.value_or(0));
    }
    least = std::min(least.value_or(*limit), *limit - std::min(used, *limit));
  }
  return least;
}

std::optional<int> control_group_cores(const path& root) {
  std::optional<int> least;
  for (const path& group : groups_with("cpu", root)) {
    std::size_t quota = 0;
    std::size_t period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      quota = first_number_in(group / "cpu.cfs_quota_us").value_or(0);
      period = first_number_in(group / "cpu.cfs_period_us").value_or(0);
    }
    if (quota == 0 || period == 0) continue;
    const auto cores = static_cast<int>(std::min<std::size_t>((quota - 1) / period + 1, 1 << 20));
    least = std::min(least.value_or(cores), cores);
  }
  return least;
}

}  // namespace admit::detail
