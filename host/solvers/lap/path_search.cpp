#include "solvers/lap/path_search.hpp"

#include <cmath>
#include <random>

#include "kernels/lap/shortest_paths.hpp"
#include "runtime/run_clock.hpp"

namespace admit::detail {

template <class Wide>
path_search<Wide>::path_search(candidate_graph<Wide>& graph)
    : column_of(graph.source.shape.rows, -1),
      row_of(graph.source.shape.columns, -1),
      u(column_of.size()),
      graph_(graph),
      distance_(row_of.size(), forbidden<Wide>),
      previous_(row_of.size()),
      seen_(column_of.size()) {}

/// At an optimum most rows have two best columns, which rounding must not tell apart.
template <class Wide>
void path_search<Wide>::keep_if_best(int i, int j) {
  if (j < 0 || row_of[j] >= 0) return;
  Wide own = forbidden<Wide>;
  graph_.for_each(
      i, [&](int column, Wide reduced) { own = column == j ? std::min(own, reduced) : own; });
  const Wide rounding =
      std::is_integral_v<Wide> ? 0 : (std::abs(own) + std::abs(graph_.v[j])) / (i64{1} << 48);
  if (is_forbidden(own) || own - rounding > std::min(graph_.rank(i).first, graph_.floor(i))) return;
  u[i] = own;
  row_of[column_of[i] = j] = i;
}

template <class Wide>
std::vector<i32> path_search<Wide>::match_greedily(std::span<const i32> rows,
                                                   std::span<const i32> earlier) {
  std::ranges::fill(column_of, -1);
  std::ranges::fill(row_of, -1);
  for (int i = 0; i < std::ssize(earlier); ++i) keep_if_best(i, earlier[i]);
  std::vector<i32> left;
  for (const int i : rows) {
    if (column_of[i] >= 0) continue;
    Wide least = graph_.floor(i);
    int best = -1;
    graph_.for_each(i, [&](int j, Wide reduced) {
      if (reduced > least) return;
      if (reduced < least || best < 0) best = row_of[j] < 0 ? j : -1;
      least = reduced;
    });
    u[i] = least;
    if (best < 0 || is_forbidden(least)) {
      left.push_back(i);
    } else {
      row_of[column_of[i] = best] = i;
    }
  }
  // In their own order, the rows of a layered graph would each search all the layers before.
  std::minstd_rand random;
  for (std::size_t at = 1; at < left.size(); ++at) std::swap(left[at], left[random() % (at + 1)]);
  return left;
}

/// Rounding could put a distance before the present one, where it must not be.
template <class Wide>
inline void path_search<Wide>::reach(int j, int i, Wide distance) {
  distance = std::max(distance, now_);
  if (distance >= std::min(distance_[j], nearest_free_)) return;
  if (distance_[j] == forbidden<Wide>) touched_.push_back(j);
  distance_[j] = distance;
  previous_[j] = i;
  if (row_of[j] >= 0) graph_.prefetch(row_of[j]);
  if (row_of[j] < 0) {
    nearest_free_ = distance;
    sink_ = j;
  } else if (distance == now_) {
    ready_.push_back(j);
  } else {
    columns_.push({distance, j});
  }
}

/// Few candidates shorten a distance, and which do cannot be predicted, so they are listed first.
template <class Wide>
void path_search<Wide>::scan(int i) {
  const Wide shift = offset(i);
  const Wide* known = distance_.data();
  const Wide bound = nearest_free_;
  std::array<item, most_candidates + 1> nearer;
  int count = 0;
  graph_.for_each(i, [&](int j, Wide reduced) {
    nearer[count] = {reduced + shift, j};
    count += reduced + shift < std::min(known[j], bound) ? 1 : 0;
  });
  for (int at = 0; at < count; ++at) reach(nearer[at].id, i, nearer[at].distance);
  if (is_forbidden(graph_.floor(i)) || graph_.floor(i) + shift >= nearest_free_) return;
  floors_.push({std::max(graph_.floor(i) + shift, now_), i});
}

template <class Wide>
void path_search<Wide>::enter(int i) {
  tree_rows.push_back(i);
  seen_[i] = sight::listed;
  scan(i);
}

/// Other rows that wait for the same are read along with this one.
template <class Wide>
void path_search<Wide>::read_more(int i) {
  const sight before = seen_[i];
  if (before == sight::whole || graph_.floor(i) + offset(i) > now_) return;
  const sight after = before == sight::listed ? sight::refreshed : sight::whole;
  asked_.assign(1, i);
  seen_[i] = after;
  for (std::size_t at = 0;
       std::ssize(asked_) < graph_.source.batch() && at < floors_.items().size(); ++at) {
    const int other = floors_.items()[at].id;
    if (seen_[other] != before) continue;
    seen_[other] = after;
    asked_.push_back(other);
  }
  if (after == sight::refreshed) {
    graph_.refresh(asked_);
    for (const int row : asked_) scan(row);
    return;
  }
  constexpr i64 bids_per_full_read = 900;  // With the paths through ties that it is a sign of.
  graph_.source.spend(bids_per_full_read);
  offsets_.clear();
  for (const int row : asked_) {
    offsets_.push_back({offset(row), row});
    graph_.charge(row);
  }
  graph_.source.offers(offsets_, offers_);
  for (const auto& [row, j, value] : offers_) reach(j, row, value - graph_.v[j]);
}

/// Takes the nearest item. Returns false when nothing is nearer than the nearest free column.
template <class Wide>
bool path_search<Wide>::step() {
  if (nearest_free_ <= now_) return false;
  item next{now_, 0};
  if (next_ready_ < ready_.size()) {
    next.id = ready_[next_ready_++];
  } else {
    now_ = std::min({columns_.least(), floors_.least(), nearest_free_});
    if (now_ == nearest_free_) return false;
    if (now_ < columns_.least()) {
      read_more(floors_.pop().id);
      return true;
    }
    next = columns_.pop();
  }
  if (next.distance == distance_[next.id]) {
    tree_columns.push_back(next.id);
    enter(row_of[next.id]);
  }
  return true;
}

template <class Wide>
void path_search<Wide>::clear() {
  for (const int j : touched_) distance_[j] = forbidden<Wide>;
  for (auto* list : {&touched_, &ready_, &tree_rows, &tree_columns}) list->clear();
  columns_.clear();
  floors_.clear();
  next_ready_ = 0;
  sink_ = -1;
  now_ = 0;
  nearest_free_ = forbidden<Wide> / 2;
}

template <class Wide>
bool path_search<Wide>::match(int start) {
  throw_if_stopped();

  clear();
  start_ = start;
  u[start] = std::min(graph_.rank(start).first, graph_.floor(start));
  if (is_forbidden(u[start])) u[start] = 0;
  enter(start);
  while (step()) {
  }
  if (sink_ < 0) return false;

  u[start] += nearest_free_;
  for (const int j : tree_columns) {
    u[row_of[j]] += nearest_free_ - distance_[j];
    graph_.v[j] -= nearest_free_ - distance_[j];
  }
  augment(column_of.data(), row_of.data(), sink_, [&](int j) { return previous_[j]; });
  return true;
}

template class path_search<i64>;
template class path_search<double>;

}  // namespace admit::detail
