/// Global memory. Its addresses lie in a range that the host cannot touch, and are never reused.
#pragma once

#include <map>
#include <memory>

#include "ptx/fault.hpp"

namespace ptx {

class device_memory {
 public:
  static constexpr u64 capacity = u64{8} << 30;

  /// Returns 0 if there is no room.
  u64 allocate(u64 size, int device);
  void release(u64 address);

  [[nodiscard]] bool holds(const void* pointer) const;
  [[nodiscard]] u64 used() const { return used_; }
  [[nodiscard]] i64 allocations() const { return std::ssize(regions_); }

  /// The bytes behind an address. Every `grain` bytes of a read must hold some that were written:
  /// asking for all would object to the padding in structs.
  const u8* read(u64 address, u64 size, u64 grain, int device);
  u8* write(u64 address, u64 size, int device);
  /// Copies the bytes along with whether they were written.
  void copy(u64 to, u64 from, u64 size, int device);

 private:
  struct freer {
    void operator()(u8* memory) const { std::free(memory); }
  };
  using bytes = std::unique_ptr<u8, freer>;
  struct region {
    u64 first = 0;
    u64 size = 0;
    int device = 0;
    bytes data;
    bytes written;
  };
  region& find(u64 address, u64 size, int device, const char* action);

  std::map<u64, region> regions_;
  region* last_ = nullptr;
  u64 next_ = 0;
  u64 used_ = 0;
};

device_memory& global_memory();

}  // namespace ptx
