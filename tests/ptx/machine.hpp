/// Decoded kernels, and the state that their instructions change.
#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <vector>

#include "ptx/counts.hpp"
#include "ptx/shared_memory.hpp"
#include "ptx/syntax.hpp"

namespace ptx {

inline constexpr u32 warp_size = 32;
inline constexpr u32 all_lanes = 0xFFFFFFFF;

/// One register in every lane. A narrow value lies in the low bits.
using lane_values = std::array<u64, warp_size>;
/// Registers, constants and special registers all have a slot in a warp's register file.
using slot = u32;

enum fixed_slot : u8 { zero_slot, discard_slot, first_free_slot };

struct warp;
struct instruction;
using behaviour = void (*)(warp&, const instruction&, u32 lanes);

/// What the scheduler has to do about an instruction.
enum class flow : u8 { plain, branch, exit, collective, barrier };

struct instruction {
  ptx::flow flow = flow::plain;
  behaviour run = nullptr;
  bool fp64 = false;
  bool guarded = false;
  bool guard_negated = false;
  slot guard = zero_slot;
  std::array<slot, 4> out{discard_slot, discard_slot, discard_slot, discard_slot};
  std::array<slot, 5> in{};
  slot members = zero_slot;  ///< A collective's mask.
  u32 variant = 0;           ///< Its meaning is the behaviour's own: a target, a count or a mode.
  i64 offset = 0;
};

struct program {
  kernel_syntax syntax;
  std::vector<instruction> code{};
  std::vector<std::pair<slot, u64>> constants{};
  std::vector<std::pair<slot, std::string>> specials{};
  slot slots = first_free_slot;
};

/// What the warps of a running thread block share.
struct block_state {
  const std::vector<u8>* parameters;
  thread_order order;
  shared_memory shared;
  kernel_counts* counts;
  int device;
  u32 arrived_true = 0;  ///< The threads that brought a true predicate to the barrier.
  u32 threads = 0;
};

struct warp {
  block_state* block = nullptr;
  u32 index = 0;
  std::vector<lane_values> registers{};
  std::vector<u8> local{};  ///< Each lane's frame, one after the other.

  template <class T>
  [[nodiscard]] T get(slot from, u32 lane) const {
    const u64 bits = registers[from][lane];
    if constexpr (std::is_same_v<T, float>) {
      return std::bit_cast<float>(static_cast<u32>(bits));
    } else if constexpr (std::is_same_v<T, double>) {
      return std::bit_cast<double>(bits);
    } else {
      return static_cast<T>(std::is_same_v<T, bool> ? bits & 1 : bits);
    }
  }

  /// A signed value is extended, as PTX does when it loads into a wider register.
  template <class T>
  void set(slot to, u32 lane, T value) {
    if constexpr (std::is_same_v<T, float>) {
      registers[to][lane] = std::bit_cast<u32>(value);
    } else if constexpr (std::is_same_v<T, double>) {
      registers[to][lane] = std::bit_cast<u64>(value);
    } else {
      registers[to][lane] = static_cast<u64>(value);
    }
  }

  /// Those of `lanes` in which a predicate holds.
  [[nodiscard]] u32 where(slot predicate, u32 lanes) const {
    u32 found = 0;
    for (u32 lane = 0; lane < warp_size; ++lane) found |= (registers[predicate][lane] & 1) << lane;
    return found & lanes;
  }
};

template <class Visit>
void for_each_lane(u32 lanes, Visit visit) {
  if (lanes == all_lanes) {
    for (u32 lane = 0; lane < warp_size; ++lane) visit(lane);
  } else {
    for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<u32>(std::countr_zero(lanes)));
  }
}

}  // namespace ptx
