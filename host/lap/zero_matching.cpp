#include "lap/zero_matching.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>

#include "kernels/fused.hpp"

namespace admit::detail {

matchings::matchings(mask_layout masks, i64 problems)
    : layout(masks),
      count(problems),
      covers(count * layout.cover_size(), 1),
      column_of(count * layout.rows, -1),
      row_of(count * layout.columns, -1) {}

bool matchings::grow(int threads) {
  std::atomic<bool> unsolved = false;
  parallel_for(threads, count, 8 * layout.zeros_size(), [&](i64 first, i64 last) {
    zero_matcher matcher(layout);
    for (i64 problem = first; problem < last; ++problem) {
      u32* cover = covers.data() + problem * layout.cover_size();
      if (cover[0] != 0 && matcher.grow(zeros.data() + problem * layout.zeros_size(),
                                        column_of.data() + problem * layout.rows,
                                        row_of.data() + problem * layout.columns, cover)) {
        unsolved.store(true, std::memory_order_relaxed);
      }
    }
  });
  return unsolved;
}

zero_matcher::zero_matcher(mask_layout layout, int first_alike)
    : layout_(layout),
      first_alike_(first_alike),
      reached_rows_(words_for(layout.rows)),
      reached_columns_(words_for(layout.columns)),
      previous_(layout.columns) {}

bool zero_matcher::augment_from(int start, const u32* zeros, i32* column_of, i32* row_of) {
  seen_columns_ = reached_columns_;
  queue_.assign(1, start);
  bool alike_seen = false;
  for (std::size_t next = 0; next < queue_.size(); ++next) {
    const int row = queue_[next];
    if (row >= first_alike_ && std::exchange(alike_seen, true)) continue;
    const u32* row_zeros = zeros + layout_.zeros_of_row(std::min(row, first_alike_));
    for (int word = 0; word < std::ssize(seen_columns_); ++word) {
      u32 fresh = row_zeros[word] & ~seen_columns_[word];
      for (seen_columns_[word] |= fresh; fresh != 0; fresh &= fresh - 1) {
        const int column = word * word_bits + std::countr_zero(fresh);
        previous_[column] = row;
        if (row_of[column] < 0) {
          augment(column_of, row_of, column, [&](int j) { return previous_[j]; });
          return true;
        }
        queue_.push_back(row_of[column]);
      }
    }
  }
  // No augmenting path can enter a tree that has none, so its marks stay valid for this step.
  reached_columns_ = seen_columns_;
  for (const int row : queue_) set_bit(reached_rows_.data(), row);
  return false;
}

bool zero_matcher::grow(const u32* zeros, i32* column_of, i32* row_of, u32* cover) {
  std::ranges::fill(reached_rows_, 0);
  std::ranges::fill(reached_columns_, 0);
  bool unsolved = false;
  const bool flagged = zeros[0] != 0;
  for (int row = 0; !flagged && row < layout_.rows; ++row) {
    if (column_of[row] < 0 && !augment_from(row, zeros, column_of, row_of)) unsolved = true;
  }
  cover[0] = unsolved ? 1 : 0;
  std::ranges::copy(reached_rows_, cover + mask_layout::uncovered_rows);
  std::ranges::transform(reached_columns_, cover + layout_.uncovered_columns(), std::bit_not());
  return unsolved;
}

}  // namespace admit::detail
