/// Axial and planar problems from lists of tuples.
#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "base/indices.hpp"
#include "base/message.hpp"
#include "model/multi_index_storage.hpp"
#include "model/partition_storage.hpp"

namespace admit {
namespace {

using namespace detail;

std::span<const i32> tuple_at(const tuple_list& tuples, i64 row) {
  return std::span(tuples.indices).subspan(row * tuples.extents.size(), tuples.extents.size());
}

std::string text_of_tuple(const tuple_list& tuples, i64 row) {
  const std::span<const i32> tuple = tuple_at(tuples, row);
  return tuple_text(std::vector<i64>(tuple.begin(), tuple.end()));
}

void require_distinct_tuples(const tuple_list& tuples, i64 rows) {
  std::vector<i32> table(std::bit_ceil(static_cast<u64>(2 * rows + 1)), -1);
  for (i32 row = 0; row < rows; ++row) {
    u64 hash = 0;
    for (const i32 index : tuple_at(tuples, row))
      hash = (std::rotl(hash, 23) + index) * 0x9E3779B97F4A7C15;
    for (u64 at = hash >> 32;; ++at) {
      i32& slot = table[at & (table.size() - 1)];
      if (slot < 0) slot = row;
      if (slot == row) break;
      if (std::ranges::equal(tuple_at(tuples, slot), tuple_at(tuples, row)))
        throw input_error(message("the tuple ", text_of_tuple(tuples, row),
                                  " is listed twice, in rows ", slot, " and ", row));
    }
  }
}

/// Returns the number of tuples.
i64 require_valid_tuples(const tuple_list& tuples) {
  const i64 axes = std::ssize(tuples.extents);
  if (axes < 2 || axes > most_partitions)
    throw input_error(message("a tuple must have 2 to ", most_partitions, " indices, not ", axes));
  const auto add = [](double sum, i64 extent) { return sum + static_cast<double>(extent); };
  if (std::ranges::min(tuples.extents) < 0 ||
      std::accumulate(tuples.extents.begin(), tuples.extents.end(), 0.0, add) > most_classes)
    throw input_error(message("the extents ", tuple_text(tuples.extents),
                              " must not be negative, nor add up to more than ", most_classes));
  const i64 rows = std::visit([](const auto& costs) { return std::ssize(costs); }, tuples.costs);
  if (std::ssize(tuples.indices) != rows * axes || rows * (axes + 2) > most_memberships)
    throw input_error(message(rows, " costs need ", rows * axes, " indices, not ",
                              tuples.indices.size(),
                              ", and tuples times (axes + 2) may be at most ", most_memberships));
  for (i64 row = 0; row < rows; ++row) {
    if (!std::ranges::equal(tuple_at(tuples, row), tuples.extents,
                            [](i32 index, i64 extent) { return index >= 0 && index < extent; }))
      throw input_error(message("the tuple ", text_of_tuple(tuples, row), " in row ", row,
                                " is outside the shape ", tuple_text(tuples.extents)));
  }
  require_distinct_tuples(tuples, rows);
  return rows;
}

/// The classes of a planar problem's pairs of two axes. Only those that occur are numbered.
struct pair_classes {
  i32 number_of(i32 first, i32 second, class_rule rule) {
    const auto [place, is_new] = numbers.try_emplace(i64{first} << 32 | second, rules.size());
    if (is_new) rules.push_back(rule);
    return place->second;
  }

  std::unordered_map<i64, i32> numbers{};
  std::vector<class_rule> rules{};
};

pair_classes counted_pairs(const tuple_list& tuples, const pair_counts& given) {
  const auto [a, b] = given.axes;
  if (a == b || std::min(a, b) < 0 || std::max(a, b) > 2)
    throw input_error("counts need two different axes, from 0 to 2");
  pair_classes pairs;
  for (const auto& [first, second, count] : given.counts) {
    const auto name = [pair = std::vector<i64>{first, second}] {
      return "the pair " + tuple_text(pair);
    };
    if (first < 0 || first >= tuples.extents[a] || second < 0 || second >= tuples.extents[b] ||
        count < 0)
      throw input_error(name() + " is outside its axes, or has a negative count");
    if (const i64 known = std::ssize(pairs.rules);
        pairs.number_of(first, second, {count, count}) < known)
      throw input_error(name() + " has two counts");
  }
  return pairs;
}

}  // namespace

tuple_list tuple_list::of(const multi_index_problem& dense, sense goal) {
  const multi_index_storage& storage = multi_index_storage::of(dense);
  if (storage.unmatched) throw input_error("list a problem before giving it an unmatched cost");
  tuple_list tuples{storage.extents};
  const auto list = [&]<class T>(const std::vector<T>& costs) {
    auto& listed = tuples.costs.emplace<std::vector<T>>();
    for (i64 cell = 0; cell < std::ssize(costs); ++cell) {
      // A restriction is +∞ in either sense.
      if (is_infinite(costs[cell]) &&
          (storage.unbounded(goal).empty() || sign_of(goal) * costs[cell] > 0))
        continue;
      listed.push_back(costs[cell]);
      for (const i64 index : indices_of(cell, storage.extents))
        tuples.indices.push_back(static_cast<i32>(index));
    }
  };
  std::visit(list, storage.costs);
  return tuples;
}

partition_problem partition_problem::axial(const tuple_list& tuples, const axial_rules& rules) {
  const i64 rows = require_valid_tuples(tuples);
  const i64 axes = std::ssize(tuples.extents);
  if (!rules.dummies.empty() && std::ssize(rules.dummies) != axes)
    throw input_error(message("there must be a dummy, or -1, for each of the ", axes, " axes"));
  std::vector<std::vector<class_rule>> partitions;
  std::vector<i32> classes = tuples.indices;
  for (i64 axis = 0; axis < axes; ++axis) {
    const i64 extent = tuples.extents[axis];
    const bool is_full = !rules.unmatched_cost &&
                         (!rules.dummies.empty() || extent == std::ranges::min(tuples.extents));
    partitions.emplace_back(extent,
                            class_rule{is_full ? 1 : 0, 1, rules.unmatched_cost.value_or(i64{0})});
    const i32 dummy = rules.dummies.empty() ? -1 : rules.dummies[axis];
    if (dummy < -1 || dummy >= extent)
      throw input_error(message("the dummy ", dummy, " is no index of axis ", axis));
    if (dummy < 0) continue;
    partitions.back()[dummy] = {0, 0};
    for (i64 row = 0; row < rows; ++row) {
      if (i32& one = classes[row * axes + axis]; one == dummy) one = -1;
    }
  }
  return {partitions, classes, tuples.costs};
}

partition_problem partition_problem::planar(const tuple_list& tuples,
                                            const std::optional<pair_counts>& counts) {
  const i64 rows = require_valid_tuples(tuples);
  const std::vector<i64>& extents = tuples.extents;
  if (extents.size() != 3)
    throw input_error(message("a planar problem has 3 axes, not ", extents.size()));
  std::array order{0, 1, 2};
  std::ranges::stable_sort(order, {}, [&](int axis) { return extents[axis]; });
  pair_counts needed = counts.value_or(pair_counts{{order[0], order[1]}});
  // With more pairs than tuples there is no solution, which one pair too many shows as well.
  const i64 width = extents[order[1]];
  for (i64 at = 0; !counts && at < std::min(extents[order[0]] * width, rows + 1); ++at)
    needed.counts.push_back({static_cast<i32>(at / width), static_cast<i32>(at % width), 1});
  std::array<pair_classes, 3> pairs{counted_pairs(tuples, needed)};
  const auto [a, b] = needed.axes;
  const int c = 3 - a - b;
  std::vector<i32> classes;
  for (i64 row = 0; row < rows; ++row) {
    const std::span<const i32> tuple = tuple_at(tuples, row);
    classes.insert(classes.end(), {pairs[0].number_of(tuple[a], tuple[b], {0, 0}),
                                   pairs[1].number_of(tuple[a], tuple[c], {0, 1}),
                                   pairs[2].number_of(tuple[b], tuple[c], {0, 1})});
  }
  // An index that needs all of the third axis must use each of its pairs with that.
  for (int side = 0; side < 2; ++side) {
    std::vector<i64> load(extents[needed.axes[side]]);
    for (const auto& count : needed.counts) load[count[side]] += count[2];
    for (const auto& [pair, one] : pairs[side + 1].numbers)
      pairs[side + 1].rules[one].least = load[pair >> 32] >= extents[c] ? 1 : 0;
  }
  return {{pairs[0].rules, pairs[1].rules, pairs[2].rules}, classes, tuples.costs};
}

}  // namespace admit
