/// The rows that a column of a transportation problem holds.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "solvers/lap/exact_numbers.hpp"

namespace admit::detail {

/// A column's rows, and for each other column the least that moving one of them there costs. Minima
/// over blocks of rows keep a change cheap.
template <class Wide>
class column_load {
 public:
  column_load(const Wide* costs, int width, int column)
      : costs_(costs), width_(width), column_(column) {}

  /// A slot past the last adds the row.
  void place(std::size_t slot, i32 row) {
    const i32 old = slot < rows.size() ? std::exchange(rows[slot], row) : -1;
    if (old < 0) rows.push_back(row);
    blocks_.resize(ceil_div(std::ssize(rows), block) * width_, forbidden<Wide>);
    least.resize(width_, forbidden<Wide>);
    for (int k = 0; k < width_; ++k) {
      Wide& minimum = blocks_[slot / block * width_ + k];
      const Wide before = minimum;
      if (const Wide now = move_cost(row, k); now <= before) {
        least[k] = std::min(least[k], minimum = now);
      } else if (old >= 0 && move_cost(old, k) == before) {
        minimum = block_minimum(slot / block, k);
        if (least[k] == before && minimum > before) renew_least(k);
      }
    }
  }

  void remove(std::size_t slot) {
    place(slot, rows.back());
    rows.pop_back();
    for (int k = 0; k < width_; ++k) {
      blocks_[rows.size() / block * width_ + k] = block_minimum(rows.size() / block, k);
      renew_least(k);
    }
  }

  [[nodiscard]] std::size_t cheapest_slot(int k) const {
    std::size_t slot = 0;
    while (blocks_[slot / block * width_ + k] != least[k]) slot += block;
    while (move_cost(rows[slot], k) != least[k]) ++slot;
    return slot;
  }

  std::vector<i32> rows;
  std::vector<Wide> least;

 private:
  static constexpr std::size_t block = 32;

  [[nodiscard]] Wide move_cost(i64 row, int k) const {
    return costs_[row * width_ + k] - costs_[row * width_ + column_];
  }
  [[nodiscard]] Wide block_minimum(std::size_t which, int k) const {
    Wide minimum = forbidden<Wide>;
    for (std::size_t slot = which * block; slot < std::min((which + 1) * block, rows.size());
         ++slot)
      minimum = std::min(minimum, move_cost(rows[slot], k));
    return minimum;
  }
  void renew_least(int k) {
    least[k] = forbidden<Wide>;
    for (std::size_t at = k; at < blocks_.size(); at += width_)
      least[k] = std::min(least[k], blocks_[at]);
  }

  const Wide* costs_;
  int width_;
  int column_;
  std::vector<Wide> blocks_;
};

}  // namespace admit::detail
