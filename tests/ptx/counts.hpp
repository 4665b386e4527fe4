/// What the interpreter counts. These are proxies for cost, and no timings.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace ptx {

struct kernel_counts {
  std::int64_t launches = 0;
  /// PTX instructions, once for each group of a warp's lanes that executes them together.
  std::int64_t warp_instructions = 0;
  /// The 32-byte sectors of global memory that loads and stores touched.
  std::int64_t sectors = 0;
  /// The fewest sectors that could hold the distinct bytes of each of those accesses.
  std::int64_t ideal_sectors = 0;
  /// Passes through shared memory beyond the fewest that each access's distinct words need.
  std::int64_t bank_conflicts = 0;

  [[nodiscard]] double sector_efficiency() const {
    return sectors == 0 ? 1 : static_cast<double>(ideal_sectors) / static_cast<double>(sectors);
  }
};

struct counts {
  /// Times that the host waited for a stream with unfinished work.
  std::int64_t host_waits = 0;
  std::int64_t bytes_to_device = 0;
  std::int64_t bytes_to_host = 0;
  std::map<std::string, kernel_counts> kernels{};  ///< By demangled name.

  /// The sum over the kernels whose names hold `part`.
  [[nodiscard]] kernel_counts of(std::string_view part = {}) const;
};

/// Returns the counts since the last call.
counts take_counts();

/// How many allocations of device memory have not been freed.
std::int64_t live_allocations();

}  // namespace ptx
