/// Groups of classes that share cells.
#pragma once

#include <numeric>

#include "solvers/partition/cell_list.hpp"

namespace admit::detail {

/// Union-find, with path halving. The least member stands for a set.
class class_sets {
 public:
  explicit class_sets(int size) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

  int find(int one) {
    while (parents_[one] != one) one = parents_[one] = parents_[parents_[one]];
    return one;
  }
  void join(int a, int b) {
    a = find(a);
    b = find(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<i32> parents_;
};

/// Both lists rise.
struct component {
  std::vector<i32> classes;
  std::vector<i32> cells;
};

/// The smallest first. Empty if the list is connected.
std::vector<component> components_of(const cell_list& list);

}  // namespace admit::detail
