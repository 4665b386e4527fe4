/// Branch and bound for any kind of problem: on threads, across processes, and with checkpoints.
///
/// A pass searches the whole tree for assignments that cost at most its target. If it finds none,
/// that proves a bound, and the next pass gets a higher target. Costs are minimised, in fixed
/// point.
#pragma once

#include "core/run_clock.hpp"
#include "search/checkpoint.hpp"

namespace admit::detail {

/// What a worker needs to know of the search around it.
class search_watch {
 public:
  /// Only assignments that cost at most this are of interest. It never rises during a pass.
  [[nodiscard]] virtual i64 cutoff() const = 0;
  /// Long work asks this every few milliseconds, and may be dropped once it is true.
  virtual bool must_stop() = 0;

 protected:
  ~search_watch() = default;
};

/// One thread's part. It offers the assignments that it meets, and adds children that hold all
/// others of interest, the most promising last. It returns the number of nodes that it bounded.
using search_worker =
    std::function<i64(std::span<const open_node>, search_watch&, std::vector<open_node>& children)>;

/// Only `wanted` is called from other threads than the caller's.
class search_job {
 public:
  /// The most that an assignment better than the best one can cost.
  [[nodiscard]] virtual i64 wanted() const = 0;
  [[nodiscard]] virtual std::vector<i32> best() const = 0;
  /// From a file or another process. Throws `input_error` if it is no assignment.
  virtual void adopt(std::span<const i32> assignment) = 0;

  /// `nodes` were bounded in the last pass, if there was one.
  virtual i64 next_target(i64 /*proved*/, i64 /*nodes*/) { return wanted(); }
  /// Before each pass. Returns false if that would not fit in memory.
  virtual bool prepare(i64 target) = 0;
  virtual search_worker make_worker() = 0;
  /// No assignment that is better than the best one costs less than `bound`.
  virtual void report(i64 bound, i64 nodes) = 0;

 protected:
  ~search_job() = default;
};

struct search_plan {
  i64 root_bound;
  i64 step;  ///< Every assignment's cost is a multiple of this, which is at least 1.
  int threads;
  std::size_t batch = 1;  ///< The nodes that a worker takes at once.
};

/// Its last report is the result.
stop_reason run_search(search_job& job, const search_plan& plan, checkpoint& file,
                       const run_clock& clock);

}  // namespace admit::detail
