/// Dijkstra's queue. The standard heap mispredicts a branch at each level of a pop; this has none.
#pragma once

#include <span>
#include <vector>

#include "admit/common.hpp"
#include "base/types.hpp"

namespace admit::detail {

template <class Wide>
class min_heap {
 public:
  struct item {
    Wide distance;
    i32 id;
  };

  [[nodiscard]] Wide least() const { return size_ == 0 ? infinity<Wide> : items_[1].distance; }
  [[nodiscard]] std::span<const item> items() const { return {items_.data() + 1, size_}; }
  void clear() { size_ = 0; }

  void push(item fresh) {
    if (++size_ == items_.size()) items_.resize(2 * size_);
    rise(size_, fresh);
  }

  item pop() {
    item* items = items_.data();
    const item top = items[1];
    const std::size_t last = size_--;
    std::size_t hole = 1;
    for (std::size_t child = 2; child < last; child = 2 * hole) {
      child += items[child + 1].distance < items[child].distance ? 1 : 0;
      items[hole] = items[child];
      hole = child;
    }
    if (hole < last) rise(hole, items[last]);
    return top;
  }

 private:
  void rise(std::size_t hole, item rising) {
    item* items = items_.data();
    for (; rising.distance < items[hole / 2].distance; hole /= 2) items[hole] = items[hole / 2];
    items[hole] = rising;
  }

  std::vector<item> items_{{-infinity<Wide>, 0}};  ///< The root is at 1, under a sentinel.
  std::size_t size_ = 0;
};

}  // namespace admit::detail
