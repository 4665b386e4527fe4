/// What the bounds and the search share: the costs, the limits, and the best results so far.
#pragma once

#include <atomic>
#include <mutex>

#include "admit/multi_index.hpp"
#include "core/run_clock.hpp"
#include "multi_index/reduced_costs.hpp"

namespace admit::detail {

/// Lets another objective decide which assignments of an integer problem are of interest.
struct cube_judge {
  i64 wanted;  ///< The most that one costs, at first.
  /// Sees each allowed assignment that is met, with its cost, and returns a new such limit.
  std::function<i64(std::span<const i64> cells, i64 cost)> offer;
};

class multi_index_run {
 public:
  multi_index_run(const executor& on, const multi_index_problem& problem,
                  const multi_index_options& asked, const cube_judge* judge);

  /// Keeps the present duals if their bound is the best so far.
  void keep_duals();
  /// No assignment costs less than this, in fixed point.
  void raise_bound(i128 total) { searched_ = std::max(searched_, total); }
  /// Keeps the assignment if it is allowed and the best so far. Any thread may call this.
  void offer(std::span<const i64> cells);
  void adopt(std::span<const i32> assignment);
  [[nodiscard]] std::vector<i32> best() const;

  /// Only an assignment that costs at most this, in fixed point, is still of interest.
  [[nodiscard]] i64 wanted() const { return wanted_.load(std::memory_order_relaxed); }
  [[nodiscard]] i128 bound() const { return std::max(root_, searched_); }
  [[nodiscard]] bool settled() const { return bound() > wanted(); }

  /// Why a bound must end before another round, if it must.
  [[nodiscard]] std::optional<stop_reason> must_stop() const;
  /// On the calling thread only.
  void report();
  multi_index_result finish(stop_reason reason);

  const multi_index_options& options;
  run_clock clock;
  reduced_costs costs;
  i64 rounds = 0;
  i64 nodes = 0;

 private:
  [[nodiscard]] verification proved() const;

  void want_at_most(i64 cost);

  const multi_index_problem& problem_;
  const cube_judge* judge_;
  mutable std::mutex guard_;
  multi_index_certificate certificate_;
  std::optional<number> best_;
  std::atomic<i64> wanted_;
  i128 root_ = -(i128{1} << 100);
  i128 searched_ = root_;
};

/// The bounds at the root. `share` is the part of the time limit that they may take.
stop_reason ascend_by_covering(multi_index_run& run, double share);
/// A rough bound is enough to start a search.
stop_reason ascend_smoothly(multi_index_run& run, double share, bool rough);

}  // namespace admit::detail
