/// The k best solutions, by Lawler's partition (1972). A part is solved only once its bound, from
/// its parent's duals, is the least. Invariant: the queue's parts hold each solution not yet
/// listed, once.
#include <algorithm>
#include <map>

#include "admit/partition.hpp"
#include "model/fixed_point.hpp"
#include "model/partition_storage.hpp"
#include "runtime/memory.hpp"
#include "runtime/run_clock.hpp"

namespace admit {
namespace {

using namespace detail;

/// The solutions that agree with a listed one on the first `place` cells of `order`, and not on the
/// next.
struct ranked_part {
  struct family {
    std::vector<i64> fixed;
    std::vector<i64> forbidden;
    std::vector<i64>
        order;          ///< The listed solution's free cells, and then those that could join it.
    std::size_t taken;  ///< The number of the former.
  };

  [[nodiscard]] family restrictions() const {
    family own{parent->fixed, parent->forbidden, {}, 0};
    for (std::size_t at = 0; at <= place && at < parent->order.size(); ++at)
      ((at < parent->taken) != (at == place) ? own.fixed : own.forbidden)
          .push_back(parent->order[at]);
    return own;
  }

  std::shared_ptr<const family> parent;
  std::size_t place = 0;
  std::optional<partition_result> best{};
};

class solution_ranker {
 public:
  solution_ranker(const partition_problem& problem, sense goal)
      : problem_(problem), storage_(partition_storage::of(problem)), goal_(goal) {
    queue_.emplace(-infinity<long double>, ranked_part{std::make_shared<ranked_part::family>()});
  }

  stop_reason run(const context& on, i64 count, const run_clock& clock,
                  std::vector<partition_ranking::entry>& listed) {
    while (std::ssize(listed) < count && !queue_.empty()) {
      if (clock.must_stop()) return clock.reason();
      auto [key, part] = std::move(*queue_.begin());
      queue_.erase(queue_.begin());
      ranked_part::family own = part.restrictions();
      if (part.best) {
        listed.push_back({*part.best->objective, part.best->chosen});
        if (std::ssize(listed) < count) split(std::move(own), *part.best, key);
        continue;
      }
      part.best = solve(on, problem_.restricted(own.fixed, own.forbidden),
                        {.sense = goal_, .control = clock.phase(1)});
      if (part.best->stopped != stop_reason::finished) return part.best->stopped;
      if (!part.best->objective) continue;
      // Among equals a solved part comes first, so that ties cost no further solves.
      const long double value = sign_of(goal_) * widened(*part.best->objective);
      queue_.emplace_hint(queue_.lower_bound(value), value, std::move(part));
    }
    return stop_reason::finished;
  }

 private:
  void split(ranked_part::family own, const partition_result& best, long double value) {
    std::vector<bool> is_decided(storage_.size());
    for (const auto* cells : {&own.fixed, &own.forbidden}) {
      for (const i64 cell : *cells) is_decided[cell] = true;
    }
    std::vector<i32> held(storage_.rules.size());
    for (const i64 cell : best.chosen) {
      if (!is_decided[cell]) own.order.push_back(cell);
      is_decided[cell] = true;
      for (const i32 one : storage_.classes_of(cell)) ++held[one];
    }
    own.taken = own.order.size();
    for (i64 cell = 0; cell < storage_.size(); ++cell) {
      const auto has_room = [&](i32 one) { return held[one] < storage_.rules[one].most; };
      if (!is_decided[cell] && !storage_.is_forbidden(cell) &&
          std::ranges::all_of(storage_.classes_of(cell), has_room))
        own.order.push_back(cell);
    }
    const auto parent = std::make_shared<const ranked_part::family>(std::move(own));
    for (std::size_t place = 0; place < parent->order.size(); ++place)
      queue_.emplace(
          std::max(value, bound_after_change(best, parent->order[place], place < parent->taken)),
          ranked_part{parent, place});
  }

  /// The root's bound rises by the size of a cell's reduced cost if the cell goes against its sign.
  /// An integer bound was rounded up, and the sum here is rounded too.
  [[nodiscard]] long double bound_after_change(const partition_result& best, i64 cell,
                                               bool is_dropped) const {
    const partition_certificate& proof = best.certificate;
    i128 reduced = std::visit(
        [&](const auto& costs) {
          return scaled_cost(costs[cell], sign_of(goal_), proof.scale_exponent);
        },
        storage_.costs);
    reduced = std::min<i128>(reduced, greatest_total);
    for (const i32 one : storage_.classes_of(cell)) reduced -= proof.duals[one];
    const long double rise =
        std::ldexp(static_cast<long double>(std::max<i128>(is_dropped ? -reduced : reduced, 0)),
                   -proof.scale_exponent);
    const long double root = sign_of(goal_) * widened(best.root_bound);
    return storage_.is_integer() ? root + std::floor(rise * (1 - 0x1p-60L))
                                 : root + rise - 0x1p-50L * (std::abs(root) + rise);
  }

  const partition_problem& problem_;
  const partition_storage& storage_;
  sense goal_;
  std::multimap<long double, ranked_part> queue_;
};

}  // namespace

partition_ranking solve_k_best(const context& on, const partition_problem& problem, i64 count,
                               sense goal, const run_control& control) {
  if (count < 1) throw input_error("the number of solutions must be 1 or more");
  const run_clock clock(control);
  partition_ranking ranking{.stopped = stop_reason::memory_limit};
  within_memory([&] {
    ranking.stopped = solution_ranker(problem, goal).run(on, count, clock, ranking.solutions);
  });
  return ranking;
}

}  // namespace admit
