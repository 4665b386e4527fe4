/// Selection from a stream, in O(count) memory.
#pragma once

#include <algorithm>
#include <vector>

#include "admit/common.hpp"

namespace admit::detail {

template <class T>
class smallest_values {
 public:
  explicit smallest_values(std::size_t count) : count_(count) {}

  void add(T value) {
    if (!(value < bar_)) return;
    values_.push_back(value);
    if (values_.size() > 4 * count_ + 64) trim();
  }

  /// The greatest of the `count` smallest. At least that many finite values must have been added.
  T greatest() {
    trim();
    return bar_;
  }

 private:
  void trim() {
    std::ranges::nth_element(values_, values_.begin() + (count_ - 1));
    values_.resize(count_);
    bar_ = values_.back();
  }

  std::size_t count_;
  T bar_ = infinity<T>;
  std::vector<T> values_;
};

}  // namespace admit::detail
