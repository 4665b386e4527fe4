/// XXH64 with seed 0, for fingerprints and checksums.
#pragma once

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <bit>
#include <span>

#include "core/types.hpp"

namespace admit::detail {

static_assert(std::endian::native == std::endian::little, "stored hashes are of little-endian words");

/// It has internal linkage because the inlined state has.
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

class hasher {
 public:
  hasher() { XXH64_reset(&state_, 0); }

  template <class T>
  void add(std::span<const T> values) {
    if (!values.empty()) XXH64_update(&state_, values.data(), values.size_bytes());
  }
  [[nodiscard]] u64 digest() const { return XXH64_digest(&state_); }

 private:
  XXH64_state_t state_{};
};

}  // namespace
}  // namespace admit::detail
