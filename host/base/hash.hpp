/// XXH64 with seed 0, for fingerprints and checksums.
#pragma once

#include <memory>
#include <span>

#include "base/types.hpp"

namespace admit::detail {

class hasher {
 public:
  hasher();
  ~hasher();

  template <class T>
  void add(std::span<const T> values) {
    add_bytes(std::as_bytes(values));
  }
  [[nodiscard]] u64 digest() const;

 private:
  void add_bytes(std::span<const std::byte> bytes);

  struct state;
  std::unique_ptr<state> state_;
};

}  // namespace admit::detail
