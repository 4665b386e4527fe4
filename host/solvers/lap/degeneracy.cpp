#include "solvers/lap/degeneracy.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace admit::detail {
namespace {

/// A line with this many copies gives about as many ties in the sample.
constexpr int least_ties = 12;
/// One value is a plateau if it takes this share of the entries.
constexpr double plateau_share = 0.15;

/// The entries where two random rows cross two random columns, row by row.
template <class Wide>
std::vector<std::array<Wide, 4>> sample_corners(const cost_source<Wide>& source) {
  const int rows = source.shape.rows;
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): results must repeat.
  std::vector<std::array<Wide, 4>> sample;
  for (int round = 0; round < 2 && rows > 1; ++round) {
    std::vector<i32> order(rows);
    for (int at = 0; at < rows; ++at) std::swap(order[at] = at, order[random() % (at + 1)]);
    std::vector<i32> left(rows, -1);
    std::vector<i32> right(rows, -1);
    for (int at = 0; at + 1 < rows; at += 2) {
      left[order[at]] = left[order[at + 1]] = static_cast<i32>(random() % source.shape.columns);
      right[order[at]] = right[order[at + 1]] = static_cast<i32>(random() % source.shape.columns);
    }
    const std::vector<Wide> lefts = source.chosen(left);
    const std::vector<Wide> rights = source.chosen(right);
    for (int at = 0; at + 1 < rows; at += 2) {
      const std::array corners{lefts[order[at]], rights[order[at]], lefts[order[at + 1]],
                               rights[order[at + 1]]};
      if (std::ranges::none_of(corners, [](Wide cost) { return is_forbidden(cost); }))
        sample.push_back(corners);
    }
  }
  return sample;
}

/// The value that most of the first few samples start with, and how often.
template <class Wide>
std::pair<Wide, double> most_common_entry(std::span<const std::array<Wide, 4>> sample) {
  std::vector<Wide> entries;
  for (const auto& corners : sample.first(std::min<std::size_t>(sample.size(), 128)))
    entries.push_back(corners[0]);
  std::ranges::sort(entries);
  std::pair<Wide, double> best{};
  for (auto first = entries.begin(), last = first; first != entries.end(); first = last) {
    last = std::find_if(first + 1, entries.end(), [&](Wide entry) { return entry != *first; });
    const double share = static_cast<double>(last - first) / static_cast<double>(entries.size());
    if (share > best.second) best = {*first, share};
  }
  return best;
}

}  // namespace

template <class Wide>
tie_pattern sample_ties(const cost_source<Wide>& source, double epsilon) {
  std::vector<std::array<Wide, 4>> sample = sample_corners(source);
  std::erase_if(sample, [](const auto& corners) { return std::isnan(corners[0]); });
  const auto [common, share] = most_common_entry<Wide>(sample);
  const bool has_plateau = share >= plateau_share;
  // Few values give ties by chance, about as often as they give equal entries.
  std::array<int, 2> excess{};  // Over all samples, and over those off the plateau.
  for (const auto& corners : sample) {
    const auto [a, b, c, d] = std::array<long double, 4>{1.0L * corners[0], 1.0L * corners[1],
                                                         1.0L * corners[2], 1.0L * corners[3]};
    const long double size = std::min({std::abs(a), std::abs(b), std::abs(c), std::abs(d)});
    const int evidence =
        (std::abs((a - b) - (c - d)) <= 8 * epsilon * size ? 1 : 0) - (a == d ? 2 : 0);
    excess[0] += evidence;
    if (has_plateau && std::ranges::count(corners, common) == 0) excess[1] += evidence;
  }
  if (std::ranges::max(excess) >= least_ties) return tie_pattern::additive;
  return has_plateau ? tie_pattern::plateau : tie_pattern::none;
}

template tie_pattern sample_ties(const cost_source<i64>&, double);
template tie_pattern sample_ties(const cost_source<double>&, double);

}  // namespace admit::detail
