#include "ptx/grid.hpp"

#include <algorithm>
#include <span>

namespace ptx {
namespace {

/// A loop that runs this long in one warp is taken never to end.
constexpr i64 most_instructions = i64{1} << 33;

/// Each lane has its own program counter. Lanes at the same one form a group, and the lowest group
/// that can run goes first, which brings diverged lanes together again.
class warp_runner {
 public:
  warp state;

  void start(const program& kernel, u32 lanes) {
    kernel_ = &kernel;
    alive_ = lanes;
    executed_ = 0;
    groups_.assign(1, {0, lanes, false});
  }

  /// Runs until every lane has ended or waits.
  void run() {
    while (true) {
      const auto ready = std::ranges::find(groups_, false, &group::waiting);
      if (ready == groups_.end()) return;
      const group slice = *ready;
      const auto after = groups_.erase(ready);
      pc_ = slice.pc;
      try {
        run_group(slice.lanes, after == groups_.end() ? ~0U : after->pc);
      } catch (const fault& cause) {
        throw fault(cause.what(), ", in '", kernel_->syntax.statements[pc_].text, "' of warp ",
                    state.index);
      }
    }
  }

  [[nodiscard]] u32 alive() const { return alive_; }
  [[nodiscard]] i64 executed() const { return executed_; }
  /// The barrier at which all living lanes stand, if there is one.
  [[nodiscard]] const instruction* barrier() const {
    if (groups_.size() != 1) return nullptr;
    const instruction& op = kernel_->code[groups_[0].pc];
    return op.flow == flow::barrier ? &op : nullptr;
  }
  void pass_barrier() {
    barrier()->run(state, *barrier(), alive_);
    groups_[0] = {groups_[0].pc + 1, alive_, false};
  }

 private:
  struct group {
    u32 pc;
    u32 lanes;
    bool waiting;
  };

  void park(u32 pc, u32 lanes, bool waiting) {
    if (lanes == 0) return;
    const auto at = std::ranges::lower_bound(groups_, pc, {}, &group::pc);
    if (at != groups_.end() && at->pc == pc) {
      *at = {pc, at->lanes | lanes, false};
    } else {
      groups_.insert(at, {pc, lanes, waiting});
    }
  }

  /// Runs the lanes until they part, wait, or reach the next group at `rival`.
  void run_group(u32 lanes, u32 rival) {
    for (; pc_ < rival; ++pc_) {
      const instruction& op = kernel_->code[pc_];
      u32 active = lanes;
      if (op.guarded) active = state.where(op.guard, lanes) ^ (op.guard_negated ? lanes : 0);
      if (op.flow == flow::collective && !gathered(op, active)) return park(pc_, lanes, true);
      if (++executed_ > most_instructions) throw fault("a loop does not end");
      state.block->counts->fp64_instructions += op.fp64 ? 1 : 0;
      state.block->counts->lane_instructions +=
          std::popcount(op.flow == flow::plain ? active : lanes);
      if (active == 0) continue;
      if (op.flow == flow::plain || op.flow == flow::collective) {
        op.run(state, op, active);
        continue;
      }
      park(pc_ + 1, lanes & ~active, false);
      if (op.flow == flow::exit) return end(active);
      return op.flow == flow::branch ? park(op.variant, active, false) : park(pc_, active, true);
    }
    park(pc_, lanes, false);
  }

  [[nodiscard]] bool gathered(const instruction& op, u32 active) const {
    if (active == 0) return true;
    const u32 members = state.get<u32>(op.members, std::countr_zero(active));
    if ((active & ~members) != 0)
      throw fault("not implemented: a collective with lanes outside its mask");
    return (members & alive_) == active;
  }

  /// Those that wait for the ending lanes need no longer.
  void end(u32 lanes) {
    alive_ &= ~lanes;
    for (group& other : groups_) other.waiting = false;
  }

  const program* kernel_ = nullptr;
  std::vector<group> groups_;
  u32 pc_ = 0;
  u32 alive_ = 0;
  i64 executed_ = 0;
};

u32 coordinate(u64 index, const extent& size, char axis) {
  for (char lower = 'x'; lower < axis; ++lower) index /= size[lower - 'x'];
  return index % size.at(axis - 'x');
}

class block_runner {
 public:
  block_runner(const launch& job, kernel_counts& counts)
      : job_(job),
        block_{&job.parameters,
               {},
               {},
               &counts,
               job.device,
               0,
               job.block[0] * job.block[1] * job.block[2]},
        warp_count_((block_.threads + warp_size - 1) / warp_size) {
    if (pool().size() < warp_count_) pool().resize(warp_count_);
    for (u32 index = 0; index < warp_count_; ++index) {
      warp& w = pool()[index].state;
      w.block = &block_;
      w.index = index;
      if (w.registers.size() < job.kernel->slots) w.registers.resize(job.kernel->slots);
      w.local.resize(std::size_t{warp_size} * job.kernel->syntax.local.size);
      w.registers[zero_slot].fill(0);
      for (const auto& [place, value] : job.kernel->constants) w.registers[place].fill(value);
    }
  }

  void run(u64 block) {
    block_.shared.reset(job_.kernel->syntax.shared.size + job_.dynamic_shared);
    block_.order.start_block(warp_count_);
    block_.counts->warps += warp_count_;
    for (warp_runner& each : warps()) {
      const u32 count = std::min(warp_size, block_.threads - each.state.index * warp_size);
      for (const auto& [place, name] : job_.kernel->specials)
        set_special(each.state, place, name, block);
      each.start(*job_.kernel, all_lanes >> (warp_size - count));
    }
    do {
      for (warp_runner& each : warps()) each.run();
    } while (open_barrier());
    for (const warp_runner& each : warps()) block_.counts->warp_instructions += each.executed();
  }

 private:
  /// Register files are large, so they are kept from launch to launch.
  static std::vector<warp_runner>& pool() {
    static std::vector<warp_runner> runners;
    return runners;
  }
  [[nodiscard]] std::span<warp_runner> warps() const { return {pool().data(), warp_count_}; }

  void set_special(warp& w, slot place, const std::string& name, u64 block) const {
    lane_values& values = w.registers[place];
    const char axis = name.back();
    if (name.starts_with("%ctaid.")) return values.fill(coordinate(block, job_.grid, axis));
    if (name.starts_with("%nctaid.")) return values.fill(job_.grid.at(axis - 'x'));
    if (name.starts_with("%ntid.")) return values.fill(job_.block.at(axis - 'x'));
    const bool is_lane = name == "%laneid";
    if (!is_lane && !name.starts_with("%tid.")) throw fault("not implemented: the register ", name);
    for (u32 lane = 0; lane < warp_size; ++lane) {
      values[lane] = is_lane ? lane : coordinate(w.index * warp_size + lane, job_.block, axis);
    }
  }

  /// Returns false when the block has ended. Otherwise every thread must stand at one barrier.
  bool open_barrier() {
    const instruction* barrier = warps()[0].barrier();
    u32 alive = 0;
    u32 arrived = 0;
    block_.arrived_true = 0;
    for (const warp_runner& each : warps()) {
      alive += std::popcount(each.alive());
      if (barrier == nullptr || each.barrier() != barrier) continue;
      arrived += std::popcount(each.alive());
      block_.arrived_true += std::popcount(each.state.where(barrier->in[0], each.alive()));
    }
    if (alive == 0) return false;
    if (arrived != block_.threads) {
      throw fault("barrier deadlock: ", alive, " of ", block_.threads,
                  " threads wait, but not all threads reach the same barrier or collective");
    }
    block_.order.pass_barrier();
    for (warp_runner& each : warps()) each.pass_barrier();
    return true;
  }

  const launch& job_;
  block_state block_;
  u32 warp_count_;
};

}  // namespace

void run_grid(const launch& job, kernel_counts& counts) {
  ++counts.launches;
  block_runner runner(job, counts);
  const u64 blocks = u64{job.grid[0]} * job.grid[1] * job.grid[2];
  for (u64 block = 0; block < blocks; ++block) {
    try {
      runner.run(block);
    } catch (const fault& cause) {
      throw fault(cause.what(), ", block ", block);
    }
  }
}

}  // namespace ptx
