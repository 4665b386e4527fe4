#include "runtime/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <memory>
#include <string>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {
namespace {

/// Smaller jobs skip the system's files, which cost more to read than such a job takes.
constexpr double always_fits = 32e6;

/// The number that follows the word `key` in a file, or the first one if there is no key.
std::optional<std::size_t> first_number_in(const char* path, std::string_view key = {}) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  std::size_t value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

void require_at_most(double bytes, std::size_t most, std::string_view job, std::string_view bar) {
  if (bytes <= static_cast<double>(most)) return;
  throw memory_error(message(job, " needs ", bytes_text(bytes), " of memory, but ", bar, " ",
                             bytes_text(static_cast<double>(most))));
}

}  // namespace

std::size_t available_host_memory() {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  std::size_t most = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * page;
  if (const auto free = first_number_in("/proc/meminfo", "MemAvailable:")) most = *free * 1024;
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    most = std::min(most, first_number_in(path).value_or(most));
  }
  if (rlimit space{}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) {
    const std::size_t used = first_number_in("/proc/self/statm").value_or(0) * page;
    most = std::min<std::size_t>(most, space.rlim_cur > used ? space.rlim_cur - used : 0);
  }
  return most;
}

void prefer_huge_pages(void* array, std::size_t bytes) {
  constexpr std::size_t huge_page = 1 << 21;
  if (std::align(huge_page, huge_page, array, bytes) != nullptr)
    madvise(array, bytes - bytes % huge_page, MADV_HUGEPAGE);
}

void require_host_memory(double bytes, std::optional<std::size_t> limit, std::string_view job) {
  if (limit) require_at_most(bytes, *limit, job, "the limit is");
  if (bytes > always_fits) require_at_most(bytes, available_host_memory(), job, "the host has");
}

void require_memory(const executor& on, memory_need need, std::optional<std::size_t> limit,
                    std::string_view job) {
  if (on.traits().shares_host_memory)
    return require_host_memory(need.host + need.local, limit, job);
  if (limit) require_at_most(need.host + need.local, *limit, job, "the limit is");
  require_host_memory(need.host, std::nullopt, job);
  if (need.local > always_fits) {
    require_at_most(need.local, on.available_memory(), job, "the device has");
  }
}

}  // namespace admit::detail
