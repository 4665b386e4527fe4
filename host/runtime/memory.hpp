/// Refuses jobs that cannot fit, before they allocate.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace admit::detail {

class executor;

/// What this process may still take: the least that the system, its control group and its
/// address-space limit allow.
std::size_t available_host_memory();

/// Asks for huge pages under an array that is yet to be touched. It is only advice.
void prefer_huge_pages(void* array, std::size_t bytes);

/// Sizes are doubles because those of absurd jobs overflow every integer.
struct memory_need {
  double host = 0;
  double local = 0;  ///< In the back end's memory, which may be the host's too.
};

/// Throw `memory_error` with a message that starts with `job`.
void require_memory(const executor& on, memory_need need, std::optional<std::size_t> limit,
                    std::string_view job);
void require_host_memory(double bytes, std::optional<std::size_t> limit, std::string_view job);

}  // namespace admit::detail
