#include "solvers/multi_index/neighbourhoods.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>
#include <thread>
#include <tuple>

#include "base/indices.hpp"
#include "base/rng.hpp"
#include "base/smallest_values.hpp"
#include "runtime/parallel.hpp"
#include "solvers/lap/engines.hpp"
#include "solvers/multi_index/subproblem.hpp"

namespace admit::detail {
namespace {

/// A dive keeps this many cells for each one to choose, and chooses this share of them at a time.
constexpr double dive_degree = 120;
constexpr double dive_step = 0.05;
/// Its temperature is this share of the gap, over the root of the number of cells still to choose.
constexpr double dive_warmth = 0.1;
/// The exact search starts with this many cells. It gets at least that many nodes, or that share of
/// all so far, and its size follows whether they were enough.
constexpr int first_exact_size = 8;
constexpr double least_nodes = 100;
constexpr double share_of_nodes = 0.03;
/// A planar rebuild's temperature is this share of the mean reduced cost of the cells that it
/// frees.
constexpr double slice_warmth = 0.4;
constexpr double slice_power = 3;
constexpr i64 no_target = i64{1} << 61;

/// What the threads share.
struct common_state {
  multi_index_run& run;
  std::span<const i64> costs;
  std::vector<i64> cells;
  double end;
  std::atomic<double> work;
  std::thread::id caller = std::this_thread::get_id();
  std::mutex guard{};

  /// A class that stays empty costs its slack.
  [[nodiscard]] i128 value_of(std::span<const i64> chosen) const {
    const partitions& layout = run.costs.layout;
    i128 sum = run.costs.bound();
    for (int part = 0; part < layout.parts; ++part) {
      for (int one = layout.starts[part]; !layout.exact(part) && one < layout.starts[part + 1];
           ++one)
        sum -= run.costs.duals()[one];
      for (std::size_t at = 0; !layout.exact(part) && at < chosen.size(); ++at)
        sum += run.costs.duals()[layout.classes_of(chosen[at])[part]];
    }
    for (const i64 cell : chosen) sum += costs[cell];
    return sum;
  }

  std::vector<i64> present() {
    const std::scoped_lock lock(guard);
    return cells;
  }

  void offer(std::vector<i64> kept, std::span<const i64> added) {
    kept.insert(kept.end(), added.begin(), added.end());
    const std::scoped_lock lock(guard);
    if (value_of(kept) > value_of(cells)) return;
    cells = std::move(kept);
    run.offer(cells);
  }

  bool goes_on() {
    if (std::this_thread::get_id() == caller) run.report();
    return work > 0 && !run.best.settled() && !run.clock.must_stop() && run.clock.elapsed() < end;
  }
};

template <int Parts>
class axial_neighbourhoods {
 public:
  axial_neighbourhoods(common_state& common, u64 seed)
      : common_(common),
        layout_(common.run.costs.layout),
        host_(common.run.costs.on.host().for_one_thread()),
        random_(seed) {}

  /// The dearer a cell, the likelier it is freed.
  void try_one() {
    std::vector<i64> kept = common_.present();
    const i128 value = common_.value_of(kept);
    target_ = static_cast<i64>(std::min<i128>(value - 1, common_.run.best.cutoff()));
    const double mean = static_cast<double>(value - common_.run.costs.bound()) / layout_.chosen;
    std::vector<std::pair<double, i64>> order;
    order.reserve(kept.size());
    for (const i64 cell : kept)
      order.emplace_back((static_cast<double>(common_.costs[cell]) + mean / 4) * uniform(), cell);
    std::ranges::sort(order);
    std::ranges::transform(order, kept.begin(), &std::pair<double, i64>::second);
    const double ratio = static_cast<double>(layout_.chosen) / exact_size_;
    const auto freed = static_cast<i64>(
        exact_size_ * std::pow(ratio, std::clamp(1.5 * uniform() - 0.2, 0.0, 1.0)));
    kept.resize(layout_.chosen - std::clamp<i64>(freed, 1, layout_.chosen));
    if (freed > exact_size_ && !dive(kept)) return;
    finish_exactly(kept);
  }

 private:
  using node = cell_subproblem<Parts>;

  double uniform() { return static_cast<double>(random_.any() >> 11) * 0x1p-53; }

  /// The subproblem of the classes that `kept` leaves free, with at most about `most` cells.
  std::pair<partitions, node> box_beside(const std::vector<i64>& kept, i64 most) {
    std::vector<bool> taken(layout_.classes());
    i128 bound = common_.run.costs.bound();
    for (const i64 cell : kept) {
      bound += common_.costs[cell];
      for (int part = 0; part < Parts; ++part) taken[layout_.classes_of(cell)[part]] = true;
    }
    node box{static_cast<i64>(clamped<i128>(bound, no_target))};
    std::array<i64, Parts> extents{};
    for (int part = 0; part < Parts; ++part) {
      free_[part].clear();
      for (int one = layout_.starts[part]; one < layout_.starts[part + 1]; ++one) {
        if (taken[one]) continue;
        free_[part].push_back(one - layout_.starts[part]);
        box.slacks.push_back(layout_.exact(part) ? node::required
                                                 : -common_.run.costs.duals()[one]);
      }
      extents[part] = std::ssize(free_[part]);
    }
    const partitions shape = partitions::of(index_form::axial, extents);
    collect(shape, std::min(target_ - box.bound, ceiling_for(shape, most)), box.cells);
    common_.work = common_.work - static_cast<double>(shape.cells()) / 16;
    random_.shuffle(box.cells);
    return {shape, std::move(box)};
  }

  [[nodiscard]] i64 first_cell_of(const partitions& shape, int line) const {
    const auto classes = shape.classes_of(i64{line} * shape.length);
    i64 cell = 0;
    for (int part = 0; part < Parts - 1; ++part)
      cell = (cell + free_[part][classes[part] - shape.starts[part]]) * layout_.extents[part + 1];
    return cell;
  }

  /// From a sample of the lines.
  i64 ceiling_for(const partitions& shape, i64 most) {
    if (most >= shape.cells()) return no_target;
    const i64 lines = std::min<i64>(shape.lines, 256 * shape.lines / most + 1);
    smallest_values<i64> least(most * lines / shape.lines + 1);
    for (i64 turn = 0; turn < lines; ++turn) {
      const i64 first = first_cell_of(shape, static_cast<int>(random_.below(shape.lines)));
      for (const int last : free_[Parts - 1]) least.add(common_.costs[first + last]);
    }
    return least.greatest();
  }

  void collect(const partitions& shape, i64 ceiling, std::vector<live_cell<Parts>>& cells) const {
    for (int line = 0; line < shape.lines; ++line) {
      if (line % 1024 == 0) throw_if_stopped();
      const i64 first = first_cell_of(shape, line);
      live_cell<Parts> cell{};
      std::copy_n(shape.classes_of(i64{line} * shape.length).begin(), Parts, cell.classes.begin());
      for (const int last : free_[Parts - 1]) {
        if (const i64 cost = common_.costs[first + last]; cost <= ceiling) {
          std::tie(cell.cost, cell.cell) = std::pair(cost, static_cast<u32>(first + last));
          cells.push_back(cell);
        }
        ++cell.classes[Parts - 1];
      }
    }
  }

  /// Adds cells to `kept` until `exact_size_` are left. It lists only the cheap cells, and lists
  /// them afresh each time that half have been chosen.
  bool dive(std::vector<i64>& kept) {
    for (i64 open = 0; (open = layout_.chosen - std::ssize(kept)) > exact_size_;) {
      auto [shape, box] = box_beside(kept, static_cast<i64>(dive_degree) * open);
      propagator<Parts> tools(host_, shape);
      const i64 goal = open - std::max<i64>(open / 2, exact_size_);
      const double gap = static_cast<double>(target_ - box.bound);
      if (gap < 0 || !tools.choose_all(box, {}, no_target)) return false;
      while (std::ssize(box.chosen) < goal) {
        throw_if_stopped();
        const auto left = static_cast<double>(open - std::ssize(box.chosen));
        common_.work = common_.work - static_cast<double>(box.cells.size());
        if (!tools.soften(box, no_target, std::max(dive_warmth * gap / std::sqrt(left), 1.0)))
          return false;
        const auto count =
            std::min(static_cast<i64>(dive_step * left) + 1, goal - std::ssize(box.chosen));
        if (count > 0 && !tools.choose_all(box, heaviest(tools.weights(), count), no_target))
          return false;
      }
      kept.insert(kept.end(), box.chosen.begin(), box.chosen.end());
    }
    return true;
  }

  /// With some noise, so that no two dives are alike.
  std::vector<u32> heaviest(std::span<const float> weights, i64 count) {
    std::vector<std::pair<float, u32>> order(weights.size());
    for (u32 at = 0, salt = random_.any(); at < weights.size(); ++at)
      order[at] = {-weights[at] * static_cast<float>(1024 + ((at + salt) * 0x9E3779B1U >> 24)), at};
    std::vector<u32> places(std::min<std::size_t>(count, order.size()));
    std::ranges::partial_sort(order, order.begin() + std::ssize(places));
    std::ranges::transform(std::span(order).first(places.size()), places.begin(),
                           &std::pair<float, u32>::second);
    return places;
  }

  void finish_exactly(const std::vector<i64>& kept) {
    if (std::ssize(kept) == layout_.chosen) return common_.offer(kept, {});
    auto [shape, box] = box_beside(kept, infinity<i64>);
    if (box.bound > target_) return;
    propagator<Parts> tools(host_, shape);
    const double allowed = std::max(least_nodes, share_of_nodes * nodes_);
    nodes_left_ = allowed;
    search_below(kept, shape, tools, box);
    nodes_ += allowed - nodes_left_;
    exact_size_ =
        std::clamp(exact_size_ + (nodes_left_ <= 0 ? -1 : (nodes_left_ > allowed / 2 ? 1 : 0)), 2,
                   layout_.chosen);
  }

  void search_below(const std::vector<i64>& kept, const partitions& shape, propagator<Parts>& tools,
                    node& current) {
    throw_if_stopped();
    --nodes_left_;
    common_.work = common_.work - static_cast<double>(current.cells.size());
    if (current.bound > target_ || !tools.tighten(current, target_)) return;
    if (std::ssize(current.chosen) == shape.chosen) {
      common_.offer(kept, current.chosen);
      target_ = std::min(current.bound - 1, common_.run.best.cutoff());
      return;
    }
    const std::vector<u32> places = tools.branches(current, target_);
    node child;
    for (auto at = places.rbegin(); at != places.rend() && nodes_left_ > 0; ++at) {
      if (tools.choose(current, current.cells[*at].cell, target_, child))
        search_below(kept, shape, tools, child);
    }
  }

  common_state& common_;
  partitions layout_;
  const executor& host_;
  rng random_;
  std::array<std::vector<int>, Parts> free_;
  int exact_size_ = first_exact_size;
  i64 target_ = 0;
  double nodes_ = 0;
  double nodes_left_ = 0;
};

/// It frees whole slices, and fills them one by one, each by a linear problem on the soft
/// assignment. By Hall's theorem that never fails.
class planar_neighbourhoods {
 public:
  planar_neighbourhoods(common_state& common, u64 seed)
      : common_(common),
        layout_(common.run.costs.layout),
        n_(layout_.length),
        host_(common.run.costs.on.host().for_one_thread()),
        tools_(host_, layout_),
        random_(seed) {}

  void try_one() {
    axis_ = static_cast<int>(random_.below(3));
    std::vector<i32> slices = first_numbers(n_);
    random_.shuffle(slices);
    const double share = std::pow(static_cast<double>(random_.below(1000)) / 1000, slice_power);
    slices.resize(tries_++ < 2 ? n_
                               : std::min(n_, static_cast<int>(3 * std::pow(n_ / 3.0, share))));
    std::vector<i64> kept;
    cell_subproblem<3> box{0, {}, std::vector<i64>(layout_.classes(), cell_subproblem<3>::closed)};
    double freed_cost = 0;
    for (const i64 cell : common_.present()) {
      if (std::ranges::count(slices, index_of(cell, 0)) == 0) {
        kept.push_back(cell);
        continue;
      }
      freed_cost += static_cast<double>(common_.costs[cell]);
      for (const i64 slice : slices) add_cell(cell + (slice - index_of(cell, 0)) * stride(0), box);
    }
    random_.shuffle(box.cells);
    const double temperature =
        std::max(slice_warmth * freed_cost / static_cast<double>(n_ * std::ssize(slices)), 1.0);
    for (const int slice : std::span(slices).subspan(1)) {
      throw_if_stopped();
      common_.work = common_.work - static_cast<double>(box.cells.size());
      if (!tools_.soften(box, no_target, temperature) ||
          !tools_.choose_all(box, fill(box, slice), no_target))
        return;
    }
    if (std::ssize(kept) + std::ssize(box.chosen) == layout_.chosen)
      common_.offer(std::move(kept), box.chosen);
  }

 private:
  [[nodiscard]] i64 stride(int turn) const {
    return std::array<i64, 3>{i64{n_} * n_, n_, 1}[(axis_ + turn) % 3];
  }
  [[nodiscard]] int index_of(i64 cell, int turn) const {
    return static_cast<int>(cell / stride(turn) % n_);
  }

  void add_cell(i64 cell, cell_subproblem<3>& box) const {
    live_cell<3>& added =
        box.cells.emplace_back(live_cell<3>{common_.costs[cell], static_cast<u32>(cell), {}});
    std::copy_n(layout_.classes_of(cell).begin(), 3, added.classes.begin());
    for (const u32 one : added.classes) box.slacks[one] = cell_subproblem<3>::required;
  }

  /// The places of the slice's likeliest cells.
  std::vector<u32> fill(const cell_subproblem<3>& box, int slice) const {
    std::vector<float> costs(i64{n_} * n_, 1e6F);
    std::vector<u32> places(costs.size());
    for (u32 at = 0; at < box.cells.size(); ++at) {
      const i64 cell = box.cells[at].cell;
      if (index_of(cell, 0) != slice) continue;
      const i64 entry = index_of(cell, 1) * n_ + index_of(cell, 2);
      costs[entry] = -std::log(tools_.weights()[at] + 1e-30F);
      places[entry] = at;
    }
    std::vector<i32> column_of(n_);
    solve_lap<float>(host_, engine::fused, {host_view(costs.data(), 1, n_, n_), {.limit = 0x1p100}},
                     {.rows = n_, .columns = n_, .assignments = column_of.data()});
    std::vector<u32> chosen(n_);
    for (int i = 0; i < n_; ++i) chosen[i] = places[i * n_ + column_of[i]];
    return box.cells.empty() ? std::vector<u32>() : chosen;
  }

  common_state& common_;
  partitions layout_;
  int n_;
  const executor& host_;
  propagator<3> tools_;
  rng random_;
  int axis_ = 0;
  i64 tries_ = 0;
};

template <class Neighbourhoods>
void try_on_all_threads(common_state& common) {
  const int threads = common.run.costs.on.threads();
  run_until_stopped(common.run.clock, stop_when::asked, [&] {
    parallel_for(threads, threads, i64{1} << 30, [&](i64 first, i64 /*last*/) {
      Neighbourhoods neighbourhoods(common, common.run.options.seed + first);
      while (common.goes_on()) neighbourhoods.try_one();
    });
  });
}

}  // namespace

void search_neighbourhoods(multi_index_run& run, std::span<const i64> costs, std::vector<i64> cells,
                           double end, double work) {
  const partitions& layout = run.costs.layout;
  common_state common{run, costs, std::move(cells), end, work};
  if (layout.chosen < 3 || std::ssize(common.cells) != layout.chosen) return;
  if (layout.planar) return try_on_all_threads<planar_neighbourhoods>(common);
  if (layout.parts == 3) return try_on_all_threads<axial_neighbourhoods<3>>(common);
  layout.parts == 4 ? try_on_all_threads<axial_neighbourhoods<4>>(common)
                    : try_on_all_threads<axial_neighbourhoods<5>>(common);
}

}  // namespace admit::detail
