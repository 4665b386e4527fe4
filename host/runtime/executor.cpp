#include "runtime/executor.hpp"

#include <algorithm>
#include <cstring>
#include <new>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "runtime/memory.hpp"
#include "runtime/parallel.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {
constexpr std::align_val_t cache_line{64};
}

const executor& executor::for_one_thread() const {
  static const executor reference(backend::reference, 1, reference_traits);
  static const executor cpu(backend::cpu, 1);
  return kind_ == backend::reference ? reference : cpu;
}

void executor::split_batch(i64 count, i64 cost,
                           const std::function<void(const executor&, i64, i64)>& work) const {
  const executor& each = count == 1 ? *this : for_one_thread();
  parallel_for(threads_, count, cost, [&](i64 first, i64 last) { work(each, first, last); });
}

void* executor::allocate(std::size_t bytes) const {
  void* memory = ::operator new(bytes, cache_line, std::nothrow);
  if (memory == nullptr) {
    throw memory_error(
        message("cannot allocate ", bytes_text(static_cast<double>(bytes)), " of host memory"));
  }
  if (bytes >= 1 << 22) prefer_huge_pages(memory, bytes);
  return memory;
}

void executor::deallocate(void* memory, std::size_t /*bytes*/) const noexcept {
  ::operator delete(memory, cache_line);
}

std::size_t executor::available_memory() const { return available_host_memory(); }

void executor::clear(void* local, std::size_t bytes) const {
  constexpr std::size_t piece = 1 << 24;  // Touching fresh pages is slow.
  for (std::size_t done = 0; done < bytes; done += piece) {
    if (done > 0) throw_if_stopped();
    std::memset(static_cast<char*>(local) + done, 0, std::min(piece, bytes - done));
  }
}

void executor::upload(void* local, const void* host, std::size_t bytes) const {
  std::memcpy(local, host, bytes);
}

void executor::download(void* host, const void* local, std::size_t bytes) const {
  std::memcpy(host, local, bytes);
}

}  // namespace admit::detail
