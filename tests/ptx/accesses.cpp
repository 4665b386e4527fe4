/// Loads, stores and atomics, with the counts of sectors and bank conflicts.
#include <algorithm>
#include <span>
#include <utility>

#include "ptx/decoder.hpp"
#include "ptx/device_memory.hpp"

namespace ptx {
namespace {

enum class space : u8 { generic, global, shared, local, param };
enum class action : u8 { read, write, update };

/// A generic address carries its space in the top byte, unless that is global.
constexpr u32 tag_shift = 56;
constexpr u64 sector_bytes = 32;
constexpr u64 banks = 32;

/// The variant of a memory instruction.
struct access_kind {
  ptx::space space;
  u8 count;  ///< Of a vector's elements.
  u8 operation;
  u8 unused = 0;
};

/// One execution of a memory instruction by a warp.
class request {
 public:
  request(warp& w, const instruction& op, u32 element)
      : kind(std::bit_cast<access_kind>(op.variant)),
        warp_(w),
        op_(op),
        element_(element),
        size_(element * kind.count) {}

  u8* bytes(u32 lane, action what) {
    u64 address = warp_.get<u64>(op_.in[0], lane) + op_.offset;
    space where = kind.space;
    if (where == space::generic) {
      where = std::max(static_cast<space>(address >> tag_shift), space::global);
    }
    if (where != space::global) address = static_cast<u32>(address);
    if ((address & (size_ - 1)) != 0) throw fault("a misaligned access of ", size_, " bytes");
    if (where == space::global) return global_bytes(address, lane, what);
    if (where == space::shared) return shared_bytes(address, lane, what);
    if (where == space::param)
      return const_cast<u8*>(within(std::span(*warp_.block->parameters), address));
    const std::size_t frame = warp_.local.size() / warp_size;
    return within(std::span(warp_.local).subspan(lane * frame, frame), address);
  }

  void count() {
    kernel_counts& counts = *warp_.block->counts;
    u64 sector = 0;
    const auto global = distinct(global_, global_count_);
    for (const u64 address : global) {
      if (std::exchange(sector, address / sector_bytes) != address / sector_bytes) ++counts.sectors;
    }
    counts.ideal_sectors +=
        static_cast<i64>((global.size() * size_ + sector_bytes - 1) / sector_bytes);
    if (shared_count_ == 0) return;

    std::array<u32, banks> depth{};
    const u32 words = std::max(size_ / 4, 1U);
    const auto shared = distinct(shared_, shared_count_);
    for (const u64 first : shared) {
      for (u32 word = 0; word < words; ++word) ++depth[(first + word) % banks];
    }
    counts.bank_conflicts +=
        std::ranges::max(depth) - static_cast<i64>((shared.size() * words + banks - 1) / banks);
  }

  const access_kind kind;

 private:
  static std::span<u64> distinct(lane_values& values, u32 count) {
    const std::span used(values.data(), count);
    if (!std::ranges::is_sorted(used)) std::ranges::sort(used);
    return {used.begin(), std::ranges::unique(used).begin()};
  }

  template <class Byte>
  Byte* within(std::span<Byte> memory, u64 address) const {
    if (address + size_ > memory.size())
      throw fault("out-of-bounds access to a thread's own memory");
    return &memory[address];
  }

  u8* global_bytes(u64 address, u32 lane, action what) {
    global_[global_count_++] = address;
    const int device = warp_.block->device;
    u8* found = what == action::write
                    ? nullptr
                    : const_cast<u8*>(memory_.read(address, size_, element_, device));
    if (what != action::read) found = memory_.write(address, size_, device);
    const u32 thread = warp_.index * warp_size + lane;
    const u32 touched = size_ >= 4 ? 15 : ((1U << size_) - 1) << address % 4;
    for (word_history& word : std::span(memory_.history_at(address), (size_ + 3) / 4)) {
      what == action::read
          ? word.read(warp_.block->order, thread, touched)
          : word.write(warp_.block->order, thread, touched, what == action::update);
    }
    return found;
  }

  u8* shared_bytes(u64 address, u32 lane, action what) {
    shared_[shared_count_++] = address / 4;
    shared_memory& memory = warp_.block->shared;
    const u32 thread = warp_.index * warp_size + lane;
    if (what == action::read)
      return const_cast<u8*>(memory.read(warp_.block->order, address, size_, thread));
    return memory.write(warp_.block->order, address, size_, thread, what == action::update);
  }

  device_memory& memory_ = global_memory();
  warp& warp_;
  const instruction& op_;
  u32 element_;
  u32 size_;
  lane_values global_;
  lane_values shared_;
  u32 global_count_ = 0;
  u32 shared_count_ = 0;
};

template <class T>
void load(warp& w, const instruction& op, u32 lanes) {
  request access(w, op, sizeof(T));
  for_each_lane(lanes, [&](u32 lane) {
    const u8* from = access.bytes(lane, action::read);
    for (u32 at = 0; at < access.kind.count; ++at) {
      T value{};
      std::memcpy(&value, from + at * sizeof(T), sizeof(T));
      w.set(op.out[at], lane, value);
    }
  });
  access.count();
}

template <class T>
void store(warp& w, const instruction& op, u32 lanes) {
  request access(w, op, sizeof(T));
  for_each_lane(lanes, [&](u32 lane) {
    u8* to = access.bytes(lane, action::write);
    for (u32 at = 0; at < access.kind.count; ++at) {
      const T value = w.get<T>(op.in[1 + at], lane);
      std::memcpy(to + at * sizeof(T), &value, sizeof(T));
    }
  });
  access.count();
}

/// The operations are add, min, max, and, or, exch and cas.
template <class T>
void update(warp& w, const instruction& op, u32 lanes) {
  request access(w, op, sizeof(T));
  for_each_lane(lanes, [&](u32 lane) {
    u8* place = access.bytes(lane, action::update);
    T old{};
    std::memcpy(&old, place, sizeof(T));
    const T x = w.get<T>(op.in[1], lane);
    const std::array<T, 7> outcomes{static_cast<T>(static_cast<u64>(old) + x),
                                    std::min(old, x),
                                    std::max(old, x),
                                    static_cast<T>(old & x),
                                    static_cast<T>(old | x),
                                    x,
                                    old == x ? w.get<T>(op.in[2], lane) : old};
    std::memcpy(place, &outcomes[access.kind.operation], sizeof(T));
    w.set(op.out[0], lane, old);
  });
  access.count();
}

space take_space(decoder& in) {
  return static_cast<space>(in.take_one({"", "global", "shared", "local", "param"}).value_or(0));
}

void decode_address_conversion(decoder& in) {
  const bool from_generic = in.take("to");
  const space where = take_space(in);
  in.take_type();
  in.bind_operands();
  if (where == space::global) {
    in.result.run = lanewise([](u64 a) { return a; });
    return;
  }
  in.result.in[1] =
      in.slot_of(std::to_string(from_generic ? 0 : u64{static_cast<u8>(where)} << tag_shift));
  in.result.run = lanewise([](u32 offset, u64 tag) { return tag | offset; });
}

}  // namespace

void decode_memory(decoder& in) {
  const std::string& opcode = in.opcode();
  if (opcode == "cvta") return decode_address_conversion(in);
  if (opcode != "ld" && opcode != "st" && opcode != "atom") return;
  // One thread runs at a time, so caching and ordering change nothing.
  in.ignore({"nc", "volatile", "relaxed", "acquire", "release", "cta", "gpu", "ca", "cg", "cs"});
  const auto operation = in.take_one({"add", "min", "max", "and", "or", "exch", "cas"});
  const u32 count = 1U << in.take_one({"", "v2", "v4"}).value_or(0);
  instruction& op = in.result;
  op.variant = std::bit_cast<u32>(
      access_kind{take_space(in), static_cast<u8>(count), static_cast<u8>(operation.value_or(0))});
  op.run = with_type(in.take_type(), [&]<class T>(T) -> behaviour {
    if (opcode != "atom") return opcode == "ld" ? load<T> : store<T>;
    if constexpr (std::is_integral_v<T> && sizeof(T) >= 4) return operation ? update<T> : nullptr;
    return nullptr;
  });
  in.bind_operands();
  if (opcode != "st") return;
  // A store's first operand, the address, is an input too.
  std::shift_right(op.in.begin(), op.in.end(), 1);
  op.in[0] = op.out[0];
}

}  // namespace ptx
