/// Axial and planar problems with a bottleneck or lexicographic objective, through sum problems.
#include <algorithm>
#include <cmath>

#include "core/memory.hpp"
#include "multi_index/solve.hpp"
#include "verify/surrogates.hpp"

namespace admit {
namespace {

using namespace detail;

/// A threshold only has to be told from its neighbours, which needs no long ascent.
constexpr i64 rounds_per_threshold = 400;

class cube_solver {
 public:
  cube_solver(const context& on, objective_kind objective,
              const std::vector<multi_index_problem>& components,
              const multi_index_options& options)
      : on_(on),
        parts_(objective, components, options.sense),
        options_(options),
        clock_(options.control) {
    if (options.search.gap != 0 || !options.search.checkpoint.empty() ||
        options.search.peers != nullptr) {
      throw input_error(
          "gaps, checkpoints and distributed searches support only the objective sum");
    }
    require_host_memory(16.0 * parts_.storage().layout.cells(), options.control.memory_limit,
                        "this objective");
    result_.certificate = {.objective = objective, .sense = options.sense};
  }

  algebraic_cube_result run(bool searches) {
    parts_.kind == objective_kind::bottleneck ? bottleneck(searches) : lexicographic(searches);
    if (best_)
      result_.certificate.sums.assignment = result_.assignment =
          parts_.storage().assignment_of(*best_);
    const algebraic_verification proof = verify(parts_.all, result_.certificate);
    if (!proof.valid) throw error("internal fault: " + proof.reason);
    result_.root_bound = proof.bound;
    result_.objective = proof.objective;
    result_.status = !settled_ ? proof.status : (best_ ? status::optimal : status::infeasible);
    if (result_.status == status::optimal || result_.status == status::infeasible) {
      result_.bound = result_.objective;
      result_.stopped = stop_reason::finished;
    }
    result_.seconds = clock_.elapsed();
    return result_;
  }

 private:
  /// Returns whether the cells are the best so far.
  bool offer(std::span<const i64> cells) {
    const std::scoped_lock lock(guard_);
    if (best_ && !parts_.better(cells, *best_)) return false;
    best_.emplace(cells.begin(), cells.end());
    return true;
  }

  /// `bound_of` turns the sum problem's progress into the first component's.
  multi_index_result run_sums(const multi_index_problem& problem, const cube_judge& judge,
                              bool searches, double share,
                              const std::function<number(i64)>& bound_of) {
    multi_index_options own = options_;
    own.sense = sense::minimize;
    if (parts_.kind == objective_kind::bottleneck && !own.rounds) own.rounds = rounds_per_threshold;
    if (own.control.time_limit) own.control.time_limit = share * std::max(clock_.remaining(), 0.0);
    const auto report = [&](const progress& now) {
      std::unique_lock lock(guard_);
      const auto objective =
          best_ && !best_->empty() ? std::optional(parts_.value_of(*best_)->front()) : std::nullopt;
      lock.unlock();
      clock_.report({bound_of(now.bound.as_integer()), objective, result_.rounds + now.rounds, 0,
                     result_.nodes + now.nodes});
      return !clock_.interrupted();
    };
    if (own.control.on_progress) own.control.on_progress = report;
    multi_index_result found = solve_multi_index(on_, problem, own, searches, &judge);
    result_.rounds += found.rounds;
    result_.nodes += found.nodes;
    result_.stopped = found.stopped;
    return found;
  }

  void lexicographic(bool searches) {
    const lexicographic_weights weights(parts_);
    const cube_judge judge{infinity<i64>, [&](std::span<const i64> cells, i64 weight) {
                             return offer(cells) ? weights.wanted(weight) : infinity<i64>;
                           }};
    const multi_index_result found = run_sums(weights.problem(), judge, searches, 1,
                                              [&](i64 weight) { return weights.bound(weight)[0]; });
    result_.certificate.sums = found.certificate;
    result_.bound =
        weights.bound(std::min(found.bound, found.objective.value_or(found.bound)).as_integer());
    settled_ = searches && found.stopped == stop_reason::finished;
  }

  /// Is there an assignment without a cost from `levels_[at]` on? Past the last level: is there
  /// any?
  multi_index_result try_level(std::size_t at, bool searches, double share) {
    const cube_judge judge{0, [&](std::span<const i64> cells, i64 weight) {
                             offer(cells);
                             return weight == 0 ? -1 : 0;
                           }};
    return run_sums(parts_.from_level(level(at)), judge, searches, share,
                    [&](i64 /*weight*/) { return level(low_).value_or(0); });
  }

  [[nodiscard]] std::optional<number> level(std::size_t at) const {
    return at < levels_.size() ? std::optional(levels_[at]) : std::nullopt;
  }
  [[nodiscard]] std::size_t best_level() const {
    if (!best_ || best_->empty()) return levels_.size();
    const number worst = parts_.value_of(*best_)->front();
    return std::ranges::partition_point(
               levels_, [&](const number& each) { return parts_.worse(worst, each); }) -
           levels_.begin();
  }

  /// Bisects with bounds alone, and then with searches.
  void bottleneck(bool searches) {
    const auto list = [&](auto costs) {
      std::erase_if(costs, [](auto cost) { return is_infinite(cost); });
      std::ranges::sort(costs, [&](auto a, auto b) { return parts_.sign > 0 ? a < b : a > b; });
      levels_.assign(costs.begin(), std::ranges::unique(costs).begin());
    };
    std::visit(list, parts_.storage().costs);
    result_.certificate.sums = try_level(0, false, 0).certificate;
    result_.certificate.level = level(0);
    for (std::size_t high = best_level(); low_ < high && !clock_.must_stop();
         high = std::min(high, best_level())) {
      const std::size_t middle = next_level(high);
      const multi_index_result found = try_level(middle, false, searches ? 0.15 : 0.3);
      if (middle < levels_.size() ? found.root_bound < number(1)
                                  : found.status != status::infeasible) {
        high = middle - 1;
        continue;
      }
      result_.certificate.level = level(low_ = middle);
      result_.certificate.sums = found.certificate;
    }
    result_.stopped = stop_reason::finished;
    while (searches && low_ < best_level() && result_.stopped == stop_reason::finished) {
      const std::size_t middle = next_level(best_level());
      if (try_level(middle, true, 1).stopped == stop_reason::finished && best_level() >= middle)
        low_ = middle;
    }
    if (clock_.must_stop()) result_.stopped = clock_.reason();
    settled_ = low_ == best_level() && (searches || best_);
    if (!levels_.empty()) result_.bound = {levels_[std::min(low_, levels_.size() - 1)]};
  }

  /// The optimum is usually among the first few levels, so a far bracket is halved in its
  /// logarithm.
  [[nodiscard]] std::size_t next_level(std::size_t high) const {
    return std::clamp(static_cast<std::size_t>(
                          std::sqrt((static_cast<double>(low_) + 1) * static_cast<double>(high))),
                      low_ + 1, high);
  }

  const context& on_;
  cube_components parts_;
  const multi_index_options& options_;
  run_clock clock_;
  std::mutex guard_;
  std::optional<std::vector<i64>> best_;
  std::vector<number> levels_;
  std::size_t low_ = 0;  ///< Every assignment reaches this level.
  bool settled_ = false;
  algebraic_cube_result result_;
};

}  // namespace

algebraic_cube_result lower_bound(const context& on, objective_kind objective,
                                  const std::vector<multi_index_problem>& components,
                                  const multi_index_options& options) {
  return cube_solver(on, objective, components, options).run(false);
}

algebraic_cube_result solve(const context& on, objective_kind objective,
                            const std::vector<multi_index_problem>& components,
                            const multi_index_options& options) {
  return cube_solver(on, objective, components, options).run(true);
}

}  // namespace admit
