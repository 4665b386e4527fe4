/// The threshold method for the bottleneck problem (Garfinkel, 1971): bisection over costs, with a
/// maximum matching at each. Kernels mark the entries up to a threshold, in O(n²) time. Invariant:
/// the lower threshold has a Hall violator and the upper one an assignment. Each matching grows
/// from the lower one's, and once few entries lie between the two, the host finishes alone.
#include <algorithm>
#include <numeric>
#include <random>
#include <ranges>

#include "solvers/algebraic/key_batch.hpp"
#include "solvers/lap/zero_matching.hpp"

namespace admit::detail {
namespace {

/// For each line of the longer side: the entries of the first threshold, and the most that the host
/// takes.
constexpr i64 first_entries = 14;
constexpr i64 host_entries = 28;
constexpr i64 sample_size = 2048;

class threshold_search {
 public:
  explicit threshold_search(mask_layout layout)
      : layout_(layout),
        matcher_(layout),
        low_{std::vector<u32>(layout.zeros_size()), std::vector<u32>(layout.cover_size()),
             std::vector<i32>(layout.rows, -1), std::vector<i32>(layout.columns, -1)} {
    matcher_.grow(low_.mask.data(), low_.column_of.data(), low_.row_of.data(), low_.cover.data());
  }

  [[nodiscard]] bool done() const { return below_ + 1 == above_; }

  /// The entries between the thresholds, or a sample of them.
  void want(i64 first_row, std::vector<key_place>& places) {
    const auto between = [&](i64 word) {
      return (high_.mask.empty() ? ~0U : high_.mask[word]) & ~low_.mask[word];
    };
    i64 count = 0;
    for (i64 word = 1; word < layout_.zeros_size(); ++word) count += count_bits(between(word));
    whole_ = count <= host_entries * layout_.columns;
    const i64 stride = whole_ ? 1 : std::max<i64>(count / sample_size, 8);
    share_ = below_ == invalid_key && high_.mask.empty()
                 ? static_cast<double>(first_entries * layout_.columns) / count
                 : 0.5;
    i64 skip = 0;
    for (i64 word = 1; word < layout_.zeros_size(); ++word) {
      u32 bits = between(word);
      for (; skip < count_bits(bits);
           skip = whole_ ? 0 : static_cast<i64>(random_() % (2 * stride))) {
        for (; skip > 0; --skip) bits &= bits - 1;
        const auto j = static_cast<int>((word - 1) % words_for(layout_.columns) * word_bits +
                                        std::countr_zero(bits));
        if (j < layout_.columns)
          places.push_back(
              {static_cast<i32>(first_row + (word - 1) / words_for(layout_.columns)), j});
        bits &= bits - 1;
      }
      skip -= count_bits(bits);
    }
  }

  /// Returns the next threshold, unless that ends the search.
  i64 choose(std::span<const key_place> places, std::span<i64> keys) {
    if (whole_) {
      finish(places, keys);
    } else if (!keys.empty()) {
      const auto middle =
          keys.begin() + static_cast<i64>(share_ * static_cast<double>(keys.size() - 1));
      std::ranges::nth_element(keys, middle);
      return std::clamp(*middle, below_ + 1, above_ - 1);
    }
    return above_ - 1;
  }

  void probe(i64 threshold, std::span<const u32> mask) {
    trial_.mask.assign(mask.begin(), mask.end());
    std::tie(trial_.cover, trial_.column_of, trial_.row_of) =
        std::tie(low_.cover, low_.column_of, low_.row_of);
    const bool fails = matcher_.grow(mask.data(), trial_.column_of.data(), trial_.row_of.data(),
                                     trial_.cover.data());
    std::swap(fails ? low_ : high_, trial_);
    (fails ? below_ : above_) = threshold;
  }

  void write(key_solution& out) const {
    out.column_of = high_.column_of;
    out.stages = {hall_stage(layout_, low_.cover.data(),
                             above_ == forbidden_key ? std::nullopt : std::optional(above_))};
  }

 private:
  struct side {
    std::vector<u32> mask;
    std::vector<u32> cover;
    std::vector<i32> column_of;
    std::vector<i32> row_of;
  };

  void finish(std::span<const key_place> places, std::span<const i64> keys) {
    std::vector<std::pair<i64, key_place>> left;
    for (std::size_t at = 0; at < keys.size(); ++at) {
      const key_place place{places[at].row % layout_.rows, places[at].column};
      if (keys[at] < above_) left.emplace_back(keys[at], place);
    }
    for (std::vector<u32> mask; !left.empty();) {
      std::ranges::nth_element(left, left.begin() + std::ssize(left) / 2, {},
                               &std::pair<i64, key_place>::first);
      const i64 threshold = left[left.size() / 2].first;
      mask = low_.mask;
      for (const auto& [key, place] : left) {
        if (key <= threshold) set_bit(&mask[layout_.zeros_of_row(place.row)], place.column);
      }
      probe(threshold, mask);
      std::erase_if(
          left, [&](const auto& entry) { return entry.first <= below_ || entry.first >= above_; });
    }
    below_ = above_ - 1;
  }

  mask_layout layout_;
  zero_matcher matcher_;
  side low_;
  side high_;
  side trial_;
  i64 below_ = invalid_key;
  i64 above_ = forbidden_key;
  bool whole_ = false;
  double share_ = 0;
  std::minstd_rand random_;
};

}  // namespace

void solve_bottleneck(const key_batch& batch, std::span<key_solution> out) {
  const mask_layout layout = batch.layout;
  std::vector<threshold_search> searches(batch.count, threshold_search(layout));
  const auto open = [&](i64 problem) { return out[problem].valid && !searches[problem].done(); };
  std::vector<i64> limits(batch.count * layout.rows);
  for (std::vector<key_place> places;; places.clear()) {
    std::vector<i64> starts{0};
    for (i64 problem = 0; problem < batch.count; ++problem) {
      if (open(problem)) searches[problem].want(problem * layout.rows, places);
      starts.push_back(std::ssize(places));
    }
    std::vector<i64> keys = batch.gather(places, 0);
    batch.for_each_problem([&](i64 problem) {
      const auto part_of = [&](auto& all) {
        return std::span(all).subspan(starts[problem], starts[problem + 1] - starts[problem]);
      };
      if (open(problem))
        std::fill_n(&limits[problem * layout.rows], layout.rows,
                    searches[problem].choose(part_of(places), part_of(keys)));
    });
    if (std::ranges::none_of(std::views::iota(i64{0}, batch.count), open)) break;
    const std::vector<u32> masks = batch.mark(limits);
    batch.for_each_problem([&](i64 problem) {
      if (open(problem))
        searches[problem].probe(
            limits[problem * layout.rows],
            std::span(masks).subspan(problem * layout.zeros_size(), layout.zeros_size()));
    });
  }
  for (i64 problem = 0; problem < batch.count; ++problem) searches[problem].write(out[problem]);
}

}  // namespace admit::detail
