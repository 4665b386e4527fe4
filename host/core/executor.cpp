#include "core/executor.hpp"

#include <cstring>
#include <new>

#include "admit/error.hpp"
#include "core/memory.hpp"
#include "core/message.hpp"

namespace admit::detail {
namespace {
constexpr std::align_val_t cache_line{64};
}

void* executor::allocate(std::size_t bytes) const {
  void* memory = ::operator new(bytes, cache_line, std::nothrow);
  if (memory == nullptr) {
    throw memory_error(
        message("cannot allocate ", bytes_text(static_cast<double>(bytes)), " of host memory"));
  }
  return memory;
}

void executor::deallocate(void* memory, std::size_t /*bytes*/) const noexcept {
  ::operator delete(memory, cache_line);
}

std::size_t executor::available_memory() const { return available_host_memory(); }

void executor::clear(void* local, std::size_t bytes) const { std::memset(local, 0, bytes); }

void executor::upload(void* local, const void* host, std::size_t bytes) const {
  std::memcpy(local, host, bytes);
}

void executor::download(void* host, const void* local, std::size_t bytes) const {
  std::memcpy(host, local, bytes);
}

}  // namespace admit::detail
