/// The lexicographic bottleneck problem (Burkard and Rendl, 1991), by descending the costs from the
/// bottleneck. At each cost, Hungarian steps on bit masks use it as seldom as possible. Invariant:
/// the remaining entries are the optimal face of all worse costs. Each step adds one to the count
/// of entries used, so there are at most n, of O(n²) time each.
#include <algorithm>

#include "base/bits.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"
#include "solvers/algebraic/key_batch.hpp"
#include "solvers/lap/zero_matching.hpp"

namespace admit::detail {
namespace {

using entry = std::pair<i64, key_place>;

/// Spare rows, which share one mask and one dual, take the columns that stay free.
class face_descent {
 public:
  face_descent(mask_layout layout, const u32* mask, std::vector<i32> column_of)
      : rows_(layout.rows),
        square_{layout.columns, layout.columns},
        matcher_(square_, rows_),
        face_(mask, mask + layout.zeros_size()),
        cover_(square_.cover_size()),
        column_of_(std::move(column_of)),
        row_of_(layout.columns, -1) {
    face_.resize(square_.zeros_of_row(rows_ + 1));
    for (int i = 0; i < rows_; ++i) row_of_[column_of_[i]] = i;
    for (int j = 0; j < layout.columns; ++j) {
      set_bit(row(face_, rows_), j);
      if (row_of_[j] >= 0) continue;
      row_of_[j] = static_cast<int>(column_of_.size());
      column_of_.push_back(j);
    }
  }

  void run(std::vector<entry> entries, key_solution& out) {
    u32 comparisons = 0;
    std::ranges::sort(entries, [&](const entry& a, const entry& b) {
      if (++comparisons % (1 << 20) == 0) throw_if_stopped();
      return a.first > b.first;
    });
    out.stages.clear();
    for (auto next = entries.begin(); next != entries.end();) {
      const i64 level = next->first;
      if ((next - entries.begin()) % 4096 == 0) throw_if_stopped();
      bool used = false;
      for (top_.clear(); next != entries.end() && next->first == level; ++next)
        used |= take_out(next->second);
      if (used && grow()) out.stages.push_back(count_level(level));
    }
    out.column_of.assign(column_of_.begin(), column_of_.begin() + rows_);
  }

 private:
  u32* row(std::vector<u32>& mask, int i) const { return &mask[square_.zeros_of_row(i)]; }
  bool grow() {
    return matcher_.grow(face_.data(), column_of_.data(), row_of_.data(), cover_.data());
  }

  /// Returns whether the entry was matched.
  bool take_out(key_place place) {
    const auto [i, j] = place;
    if (!has_bit(row(face_, i), j)) return false;
    row(face_, i)[j / word_bits] ^= 1U << (j % word_bits);
    top_.push_back(place);
    if (column_of_[i] != j) return false;
    column_of_[i] = row_of_[j] = -1;
    return true;
  }

  /// The entries of this level cost 1, and the rest of the face 0.
  key_stage count_level(i64 level) {
    key_stage stage{0, level, std::vector<i64>(rows_ + 1), std::vector<i64>(square_.columns)};
    std::vector<i64>& u = stage.u;
    std::vector<i64>& v = stage.v;
    std::vector<u32> others = face_;
    do {
      const key_stage step = hall_stage(square_, cover_.data(), level);
      for (int i = 0; i < std::min(rows_ + 1, square_.rows); ++i) u[i] += step.u[i];
      std::ranges::transform(v, step.v, v.begin(), std::plus());
      std::ranges::fill(face_, 0);
      for (int i = 0; i <= rows_; ++i) {
        for_each_bit(row(others, i), square_.columns, [&](int j) {
          if (u[i] + v[j] == 0) set_bit(row(face_, i), j);
        });
      }
      for (const auto [i, j] : top_) {
        if (u[i] + v[j] == 1) set_bit(row(face_, i), j);
      }
    } while (grow());
    const i64 spare = u.back();
    u.pop_back();
    for (i64& dual : u) dual -= spare;
    for (i64& dual : v) dual += spare;
    return stage;
  }

  int rows_;
  mask_layout square_;
  zero_matcher matcher_;
  std::vector<u32> face_;
  std::vector<u32> cover_;
  std::vector<i32> column_of_;
  std::vector<i32> row_of_;
  std::vector<key_place> top_;
};

/// The proof has a stage for each cost that the assignment uses, and the bottleneck's assignment
/// shows about how many those are.
void require_room(const key_batch& batch, std::span<const key_solution> found, i64 entries) {
  const auto [rows, columns] = batch.layout;
  if (rows < 256 && !memory_limit_in_force()) return;
  std::vector<key_place> places;
  places.reserve(found[0].column_of.size());
  for (i32 i = 0; i < std::ssize(found[0].column_of); ++i)
    places.push_back({i, found[0].column_of[i]});
  std::vector<i64> levels = batch.gather(places, 0);
  std::ranges::sort(levels);
  const auto stages = static_cast<double>(std::ranges::unique(levels).begin() - levels.begin());
  require_host_memory(
      8.0 * (batch.keys.size() + stages * (rows + columns) * batch.count) + 40.0 * entries,
      memory_limit_in_force(), "this objective, with its proof,");
}

}  // namespace

void solve_lexicographic_bottleneck(const key_batch& batch, std::span<key_solution> out) {
  solve_bottleneck(batch, out);
  const mask_layout layout = batch.layout;
  const auto open = [&](i64 problem) {
    return out[problem].valid && !out[problem].column_of.empty();
  };
  std::vector<i64> limits;
  for (const key_solution& each : out)
    limits.insert(limits.end(), layout.rows, each.stages[0].level.value_or(invalid_key));
  const std::vector<u32> masks = batch.mark(limits);
  require_room(batch, out, count_bits(masks));
  std::vector<key_place> places;
  std::vector<i64> starts{0};
  for (i64 problem = 0; problem < batch.count; ++problem) {
    if (open(problem)) batch.list(problem, &masks[problem * layout.zeros_size()], places);
    starts.push_back(std::ssize(places));
  }
  const std::vector<i64> keys = batch.gather(places, 0);
  batch.for_each_problem([&](i64 problem) {
    if (!open(problem)) return;
    std::vector<entry> entries;
    entries.reserve(starts[problem + 1] - starts[problem]);
    for (i64 at = starts[problem]; at < starts[problem + 1]; ++at) {
      if (at % (1 << 20) == 0) throw_if_stopped();
      entries.push_back({keys[at], {places[at].row % layout.rows, places[at].column}});
    }
    face_descent(layout, &masks[problem * layout.zeros_size()], out[problem].column_of)
        .run(std::move(entries), out[problem]);
  });
}

}  // namespace admit::detail
