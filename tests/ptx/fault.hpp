/// The interpreter stops at the first thing that is wrong, or that it does not implement.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "base/message.hpp"

namespace ptx {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i16 = std::int16_t;
using i32 = std::int32_t;
using i64 = std::int64_t;
using admit::detail::message;

/// Each layer that it passes adds its part of the place. It never leaves the runtime's functions.
struct fault : std::runtime_error {
  template <class... Parts>
  explicit fault(const char* first, const Parts&... rest)
      : runtime_error(message(first, rest...)) {}
};

[[noreturn]] inline void stop(const fault& cause) {
  std::fprintf(stderr, "ptx interpreter: %s\n", cause.what());
  std::abort();
}

}  // namespace ptx
