/// Instructions for which lanes or warps meet. The scheduler runs them once everyone is there.
#include <algorithm>

#include "ptx/decoder.hpp"

namespace ptx {
namespace {

enum shuffle_mode : u8 { up, down, butterfly, indexed };

/// The source lane, or -1 if it is outside the lane's segment.
int source_lane(u32 mode, int lane, int amount, u32 control) {
  const auto segment = static_cast<int>(control >> 8 & 31);
  const int bound = (lane & segment) | (static_cast<int>(control & 31) & ~segment);
  if (mode == up) return lane - amount >= bound ? lane - amount : -1;
  int source = mode == down ? lane + amount : lane ^ amount;
  if (mode == indexed) source = (lane & segment) | (amount & ~segment);
  return source <= bound ? source : -1;
}

void shuffle(warp& w, const instruction& op, u32 lanes) {
  const lane_values before = w.registers[op.in[0]];  // The destination may be the source.
  for_each_lane(lanes, [&](u32 lane) {
    const int source = source_lane(op.variant, static_cast<int>(lane),
                                   w.get<i32>(op.in[1], lane) & 31, w.get<u32>(op.in[2], lane));
    w.set(op.out[0], lane, before[source < 0 ? lane : source]);
    w.set(op.out[1], lane, source >= 0);
  });
}

enum vote_mode : u8 { all, any, ballot };

void vote(warp& w, const instruction& op, u32 lanes) {
  const u32 ayes = w.where(op.in[0], lanes);
  u32 outcome = ayes;
  if (op.variant != ballot) outcome = u32{op.variant == all ? ayes == lanes : ayes != 0};
  for_each_lane(lanes, [&](u32 lane) { w.set(op.out[0], lane, outcome); });
}

template <class T>
void reduce(warp& w, const instruction& op, u32 lanes) {
  T total = w.get<T>(op.in[0], std::countr_zero(lanes));
  for_each_lane(lanes & (lanes - 1), [&](u32 lane) {
    const T x = w.get<T>(op.in[0], lane);
    total = std::array<T, 3>{static_cast<T>(static_cast<u32>(total) + x), std::min(total, x),
                             std::max(total, x)}[op.variant];
  });
  for_each_lane(lanes, [&](u32 lane) { w.set(op.out[0], lane, total); });
}

void synchronize_warp(warp& w, const instruction& /*op*/, u32 lanes) {
  w.block->order.join_lanes(w.index, lanes);
}

/// Runs as the barrier opens. The variants are and, or and popc.
void finish_barrier(warp& w, const instruction& op, u32 lanes) {
  const u32 ayes = w.block->arrived_true;
  const u32 outcome = std::array{u32{ayes == w.block->threads}, u32{ayes > 0}, ayes}[op.variant];
  for_each_lane(lanes, [&](u32 lane) { w.set(op.out[0], lane, outcome); });
}

void decode_barrier(decoder& in) {
  instruction& op = in.result;
  in.ignore({"sync", "aligned", "cta"});
  if (in.take("warp")) {
    op.flow = flow::collective;
    op.run = synchronize_warp;
    op.members = in.slot_of(in.operands()[0].parts[0]);
    return;
  }
  const bool reduces = in.take("red");
  if (in.operands().size() != (reduces ? 3 : 1))
    throw fault("not implemented: a barrier for part of a block");
  op.flow = flow::barrier;
  op.run = finish_barrier;
  if (!reduces) return;
  op.variant = in.take_one({"and", "or", "popc"}).value_or(0);
  in.take_type();
  in.bind_operands();
  op.in[0] = op.in[1];
}

}  // namespace

void decode_collective(decoder& in) {
  instruction& op = in.result;
  if (in.opcode() == "bar" || in.opcode() == "barrier") return decode_barrier(in);
  std::optional<u32> mode;
  if (in.opcode() == "shfl") mode = in.take_one({"up", "down", "bfly", "idx"});
  if (in.opcode() == "vote") mode = in.take_one({"all", "any", "ballot"});
  if (in.opcode() == "redux") mode = in.take_one({"add", "min", "max"});
  if (!mode || !in.take("sync")) return;
  const behaviour reduction = in.take_type() == "s32" ? reduce<i32> : reduce<u32>;
  op.run = in.opcode() == "redux" ? reduction : vote;
  if (in.opcode() == "shfl") op.run = shuffle;
  op.flow = flow::collective;
  op.variant = *mode;
  in.bind_operands();
  op.members = in.slot_of(in.operands().back().parts[0]);
}

}  // namespace ptx
