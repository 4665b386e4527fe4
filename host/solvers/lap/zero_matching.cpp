#include "solvers/lap/zero_matching.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>

#include "kernels/lap/shortest_paths.hpp"
#include "runtime/parallel.hpp"
#include "runtime/run_clock.hpp"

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

/// The columns that a row reaches wait in the queue as a set, and are only listed when their turn
/// comes.
bool zero_matcher::augment_from(int start, const u32* zeros, i32* column_of, i32* row_of) {
  seen_columns_ = reached_columns_;
  queue_.clear();
  tree_rows_.clear();
  bool alike_seen = false;
  const auto augments_through = [&](int row) {
    tree_rows_.push_back(row);
    if (row >= first_alike_ && std::exchange(alike_seen, true)) return false;
    const u32* row_zeros = zeros + layout_.zeros_of_row(std::min(row, first_alike_));
    u32* seen = seen_columns_.data();
    // Most rows of a large tree reach nothing new, which a loop without branches finds sooner.
    const int words = words_for(layout_.columns);
    u32 any = 0;
    for (int word = 0; word < words; ++word) any |= row_zeros[word] & ~seen[word];
    for (int word = 0; any != 0 && word < words; ++word) {
      const u32 fresh = row_zeros[word] & ~seen[word];
      if (fresh == 0) continue;
      seen[word] |= fresh;
      queue_.push_back({row, word, fresh});
      if ((fresh & free_columns_[word]) == 0) continue;
      const int bit = std::countr_zero(fresh & free_columns_[word]);
      free_columns_[word] ^= 1U << bit;
      previous_[word * word_bits + bit] = row;
      augment(column_of, row_of, word * word_bits + bit, [&](int j) { return previous_[j]; });
      return true;
    }
    return false;
  };
  if (augments_through(start)) return true;
  for (std::size_t next = 0; next < queue_.size(); ++next) {  // NOLINT(*-loop-convert): it grows.
    for (auto [row, word, bits] = queue_[next]; bits != 0; bits &= bits - 1) {
      const int column = word * word_bits + std::countr_zero(bits);
      previous_[column] = row;
      if (augments_through(row_of[column])) return true;
    }
  }
  // No augmenting path can enter a tree that has none, so its marks stay valid for this step.
  reached_columns_ = seen_columns_;
  for (const int row : tree_rows_) set_bit(reached_rows_.data(), row);
  return false;
}

bool zero_matcher::grow(const u32* zeros, i32* column_of, i32* row_of, u32* cover) {
  throw_if_stopped();

  std::ranges::fill(reached_rows_, 0);
  std::ranges::fill(reached_columns_, 0);
  free_columns_.assign(reached_columns_.size(), 0);
  for (int j = 0; j < layout_.columns; ++j) {
    if (row_of[j] < 0) set_bit(free_columns_.data(), j);
  }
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
