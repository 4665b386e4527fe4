#include "solvers/search/open_nodes.hpp"

#include <algorithm>

#include "admit/common.hpp"

namespace admit::detail {

open_nodes::worker_slot* open_nodes::richest() {
  const auto depth = [](const worker_slot& slot) {
    return slot.waiting.empty() ? infinity<std::size_t> : slot.waiting.front().fixed.size();
  };
  worker_slot& best = *std::ranges::min_element(slots_, {}, depth);
  return best.waiting.empty() ? nullptr : &best;
}

void open_nodes::put(std::vector<open_node>& nodes, std::deque<open_node>& waiting) {
  for (open_node& node : nodes) {
    if (node.large) {
      large_.push_back(std::move(node));
      std::ranges::push_heap(large_, std::greater(), &open_node::bound);
    } else {
      waiting.push_back(std::move(node));
    }
  }
}

open_node open_nodes::take_large() {
  std::ranges::pop_heap(large_, std::greater(), &open_node::bound);
  open_node least = std::move(large_.back());
  large_.pop_back();
  return least;
}

std::span<const open_node> open_nodes::take(int slot, std::size_t most,
                                            std::chrono::microseconds patience) {
  auto& [waiting, working] = slots_[slot];
  std::unique_lock lock(guard_);
  if (waiting.empty()) {
    if (richest() == nullptr && large_.empty() && !closed_) changed_.wait_for(lock, patience);
    if (waiting.empty() && !large_.empty()) waiting.push_back(take_large());
    if (worker_slot* other = richest(); other != nullptr && waiting.empty()) {
      waiting.push_back(std::move(other->waiting.front()));
      other->waiting.pop_front();
    }
  }
  for (; !waiting.empty() && working.size() < most; waiting.pop_back())
    working.push_back(std::move(waiting.back()));
  return working;
}

void open_nodes::replace(int slot, std::vector<open_node>& children) {
  auto& [waiting, working] = slots_[slot];
  {
    const std::scoped_lock lock(guard_);
    put(children, waiting);
    // The old nodes may hold the last reference to a large parent, which is freed outside the lock.
    working.swap(children);
    working.clear();
    if (waiting.size() != 1) changed_.notify_all();
  }
  children.clear();
}

void open_nodes::add(std::vector<open_node> nodes) {
  std::ranges::stable_sort(nodes, {}, [](const open_node& node) { return node.fixed.size(); });
  const std::scoped_lock lock(guard_);
  put(nodes, slots_[0].waiting);
}

std::vector<open_node> open_nodes::give_away() {
  const std::scoped_lock lock(guard_);
  std::vector<open_node> given;
  if (!large_.empty()) {
    // The least bounds are dealt out in turn.
    std::vector<open_node> kept;
    while (!large_.empty()) (given.size() > kept.size() ? kept : given).push_back(take_large());
    put(kept, slots_[0].waiting);
    return given;
  }
  worker_slot* slot = richest();
  if (slot == nullptr) return given;
  auto& waiting = slot->waiting;
  const std::size_t depth = waiting.front().fixed.size();
  for (std::size_t at = 0; at < waiting.size() && waiting[at].fixed.size() <= depth + 1; ++at) {
    given.push_back(std::move(waiting[at]));
    waiting.erase(waiting.begin() + at);
  }
  return given;
}

void open_nodes::close() {
  const std::scoped_lock lock(guard_);
  closed_ = true;
  changed_.notify_all();
}

template <class Visit>
void open_nodes::for_each(Visit visit) const {
  const std::scoped_lock lock(guard_);
  for (const open_node& node : large_) visit(node, true);
  for (const worker_slot& slot : slots_) {
    for (const open_node& node : slot.waiting) visit(node, true);
    for (const open_node& node : slot.working) visit(node, false);
  }
}

open_nodes::summary open_nodes::summarize() const {
  summary all{.bound = infinity<i64>};
  for_each([&](const open_node& node, bool waits) {
    all = {all.count + 1, all.waiting + (waits ? 1 : 0), std::min(all.bound, node.bound)};
  });
  return all;
}

std::vector<open_node> open_nodes::snapshot() const {
  std::vector<open_node> all;
  for_each([&](const open_node& node, bool /*waits*/) {
    all.push_back({node.bound, node.fixed, node.forbidden});
  });
  return all;
}

}  // namespace admit::detail
