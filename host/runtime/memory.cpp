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
#include "runtime/control_group.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {
namespace {

/// Smaller jobs skip the system's files, which cost more to read than such a job takes.
constexpr double always_fits = 32e6;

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
  return std::min(
      {most, control_group_memory().value_or(most), free_address_space().value_or(most)});
}

std::optional<std::size_t> free_address_space() {
  rlimit space{};
  if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur == RLIM_INFINITY) return std::nullopt;
  const std::size_t used = first_number_in("/proc/self/statm").value_or(0) * sysconf(_SC_PAGESIZE);
  return space.rlim_cur - std::min<std::size_t>(used, space.rlim_cur);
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
