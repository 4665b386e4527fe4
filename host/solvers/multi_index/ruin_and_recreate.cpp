#include "solvers/multi_index/ruin_and_recreate.hpp"

#include <algorithm>

#include "base/indices.hpp"
#include "solvers/lap/engines.hpp"

namespace admit::detail {

i64 ruin_and_recreate::cell_of(const cell_index& index) const {
  i64 cell = 0;
  for (int axis = 0; axis < layout_.parts; ++axis)
    cell = cell * layout_.extents[axis] + index[axis];
  return cell;
}

/// A class that stays empty gives its dual back.
i128 ruin_and_recreate::value_of(const std::vector<cell_index>& cells) const {
  i128 sum = 0;
  for (const cell_index& index : cells) {
    sum += costs_[cell_of(index)];
    for (int axis = 0; !layout_.planar && axis < layout_.parts; ++axis)
      sum += run_.costs.duals()[layout_.starts[axis] + index[axis]];
  }
  return sum;
}

/// Doubles will do, since this only proposes.
template <class Cost>
std::vector<i32> ruin_and_recreate::assign(int rows, int columns, Cost cost) const {
  std::vector<double> costs;
  costs.reserve(i64{rows} * columns);
  for (int i = 0; i < rows; ++i) {
    throw_if_stopped();
    for (int j = 0; j < columns; ++j) costs.push_back(static_cast<double>(cost(i, j)));
  }
  std::vector<i32> column_of(rows);
  solve_lap<double>(run_.costs.on.host(), engine::automatic,
                    {host_view(costs.data(), 1, rows, columns), {.limit = 0x1p100}},
                    {.rows = rows, .columns = columns, .assignments = column_of.data()});
  return column_of;
}

i64 ruin_and_recreate::least_completion(
    cell_index index, std::span<const int> axes,
    const std::array<std::vector<int>, max_axes>& unused) const {
  if (axes.empty()) return costs_[cell_of(index)];
  i64 least = infinity<i64>;
  for (const int at : unused[axes[0]]) {
    index[axes[0]] = at;
    least = std::min(least, least_completion(index, axes.subspan(1), unused));
  }
  return least;
}

void ruin_and_recreate::complete_axial(std::vector<cell_index>& cells) {
  std::array<std::vector<int>, max_axes> unused;
  for (int axis = 0; axis < layout_.parts; ++axis) {
    unused[axis] = first_numbers(layout_.extents[axis]);
    for (const cell_index& index : cells) unused[axis][index[axis]] = -1;
    std::erase(unused[axis], -1);
  }
  std::vector<int> axes = first_numbers(layout_.parts);
  std::swap(axes[0], axes[layout_.first_exact()]);
  if (!cells.empty()) std::swap(axes[1], axes[1 + random_.any() % (layout_.parts - 1)]);
  const std::size_t kept = cells.size();
  for (const int at : unused[axes[0]]) cells.emplace_back()[axes[0]] = at;
  for (int turn = 1; turn < layout_.parts; ++turn) {
    const std::vector<int>& offered = unused[axes[turn]];
    const auto column_of = assign(cells.size() - kept, offered.size(), [&](int i, int j) {
      cell_index index = cells[kept + i];
      index[axes[turn]] = offered[j];
      return least_completion(index, std::span(axes).subspan(turn + 1), unused);
    });
    for (std::size_t i = 0; i < column_of.size(); ++i)
      cells[kept + i][axes[turn]] = offered[column_of[i]];
  }
}

/// With all other indices kept, the best choice along one axis is a linear problem.
void ruin_and_recreate::reassign_axes(std::vector<cell_index>& cells) const {
  i128 value = value_of(cells);
  for (int axis = 0, idle = 0; idle < layout_.parts && !run_.clock.overdue();
       axis = (axis + 1) % layout_.parts) {
    const auto column_of = assign(layout_.chosen, layout_.extents[axis], [&](int i, int j) {
      cell_index index = cells[i];
      index[axis] = j;
      return costs_[cell_of(index)] +
             (layout_.exact(axis) ? 0 : run_.costs.duals()[layout_.starts[axis] + j]);
    });
    for (int i = 0; i < layout_.chosen; ++i) cells[i][axis] = column_of[i];
    const i128 now = value_of(cells);
    idle = now < value ? 1 : idle + 1;
    value = std::min(value, now);
  }
}

/// By Hall's theorem each further slice can be filled. A place is priced against what it would cost
/// in the slices still to come, which is exact when one is left.
void ruin_and_recreate::complete_planar(std::vector<cell_index>& cells, int axis,
                                        std::vector<int> slices) const {
  const int n = layout_.length;
  const auto index_of = [&](int slice, int i, int j) {
    cell_index index{};
    std::tie(index[axis], index[(axis + 1) % 3], index[(axis + 2) % 3]) = std::tuple(slice, i, j);
    return index;
  };
  std::vector<bool> taken(i64{n} * n);
  for (const cell_index& index : cells)
    taken[index[(axis + 1) % 3] * n + index[(axis + 2) % 3]] = true;
  while (!slices.empty()) {
    const int slice = slices.back();
    slices.pop_back();
    const auto column_of = assign(n, n, [&](int i, int j) {
      if (taken[i * n + j]) return infinity<double>;
      i64 later = slices.empty() ? 0 : infinity<i64>;
      for (const int other : slices)
        later = std::min(later, costs_[cell_of(index_of(other, i, j))]);
      return static_cast<double>(costs_[cell_of(index_of(slice, i, j))] - later);
    });
    for (int i = 0; i < n; ++i) {
      taken[i * n + column_of[i]] = true;
      cells.push_back(index_of(slice, i, column_of[i]));
    }
  }
}

void ruin_and_recreate::consider(std::vector<cell_index> cells) {
  if (!layout_.planar) reassign_axes(cells);
  const i128 value = value_of(cells);
  if (!cells_.empty() && value > value_) return;
  const bool better = cells_.empty() || value < value_;
  cells_ = std::move(cells);
  value_ = value;
  if (better) run_.offer(this->cells());
}

std::vector<i64> ruin_and_recreate::cells() const {
  std::vector<i64> offsets;
  offsets.reserve(cells_.size());
  for (const cell_index& index : cells_) offsets.push_back(cell_of(index));
  return offsets;
}

void ruin_and_recreate::build() {
  if (layout_.chosen == 0) return;
  costs_ = run_.costs.on_host();
  value_ = value_of(cells_);
  std::vector<cell_index> cells;
  const bool built = run_until_stopped(run_.clock, stop_when::overdue, [&] {
    layout_.planar ? complete_planar(cells, 0, first_numbers(layout_.length))
                   : complete_axial(cells);
    consider(std::move(cells));
  });
  if (built || !cells_.empty()) return;
  // Without the time to build one, the diagonal or the cyclic Latin square has to do.
  cells.assign(layout_.chosen, {});
  for (int at = 0, n = layout_.length; at < layout_.chosen; ++at) {
    cells[at].fill(at);
    if (layout_.planar) cells[at] = {at / n, at % n, (at / n + at % n) % n};
  }
  consider(std::move(cells));
}

void ruin_and_recreate::improve(i64 tries) {
  run_until_stopped(run_.clock, stop_when::asked, [&] { rebuild_parts(tries); });
}

void ruin_and_recreate::rebuild_parts(i64 tries) {
  for (; tries > 0 && layout_.chosen > 1 && !cells_.empty() && !run_.best.settled() &&
         !run_.clock.must_stop();
       --tries) {
    std::vector<cell_index> cells = cells_;
    if (layout_.planar) {
      const auto axis = static_cast<int>(random_.any() % 3);
      std::vector<int> slices = first_numbers(layout_.length);
      random_.shuffle(slices);
      slices.resize(std::min<std::size_t>(slices.size(), 2 + random_.any() % 4));
      std::erase_if(cells, [&](const cell_index& index) {
        return std::ranges::count(slices, index[axis]) > 0;
      });
      complete_planar(cells, axis, slices);
    } else {
      random_.shuffle(cells);
      cells.resize(cells.size() - 1 - random_.any() % (1 + cells.size() / 2));
      complete_axial(cells);
    }
    consider(std::move(cells));
  }
}

}  // namespace admit::detail
