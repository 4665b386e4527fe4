#include "base/hash.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <bit>

namespace admit::detail {

static_assert(std::endian::native == std::endian::little,
              "stored hashes are of little-endian words");

struct hasher::state : XXH64_state_t {};

hasher::hasher() : state_(std::make_unique<state>()) { XXH64_reset(state_.get(), 0); }
hasher::~hasher() = default;

void hasher::add_bytes(std::span<const std::byte> bytes) {
  if (!bytes.empty()) XXH64_update(state_.get(), bytes.data(), bytes.size());
}

u64 hasher::digest() const { return XXH64_digest(state_.get()); }

}  // namespace admit::detail
