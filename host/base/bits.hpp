/// Counting and visiting the members of a set of bits.
#pragma once

#include <bit>
#include <span>

#include "admit/detail/zero_masks.hpp"

namespace admit::detail {

/// Without a call for each word, which is what `std::popcount` costs in a build for any x86.
constexpr int count_bits(u32 word) {
  word -= word >> 1 & 0x55555555;
  word = (word & 0x33333333) + (word >> 2 & 0x33333333);
  return static_cast<int>(((word + (word >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24);
}
inline i64 count_bits(std::span<const u32> words) {
  i64 count = 0;
  for (const u32 word : words) count += count_bits(word);
  return count;
}

template <class Visit>
void for_each_bit(const u32* set, int size, Visit visit) {
  for (int word = 0; word < words_for(size); ++word) {
    for (u32 bits = set[word]; bits != 0; bits &= bits - 1)
      visit(word * word_bits + std::countr_zero(bits));
  }
}

}  // namespace admit::detail
