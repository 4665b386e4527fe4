/// The order and the shares of the heuristic, the root bound and the tree.
#include <cmath>
#include <mutex>

#include "core/access.hpp"
#include "core/dice.hpp"
#include "core/indices.hpp"
#include "core/senses.hpp"
#include "qap/brancher.hpp"
#include "qap/level_two.hpp"
#include "qap/lower_bound.hpp"
#include "qap/population.hpp"
#include "qap/values.hpp"
#include "search/wanted.hpp"
#include "verify/conclusion.hpp"

namespace admit {
namespace {

using namespace detail;

/// Past this size the step between values is not looked for, and no tree is searched.
constexpr int greatest_tree_size = 64;
/// Unless it has a time limit to fill, the heuristic's moves times n² stay below this: some
/// seconds' work.
constexpr double heuristic_budget = 1e10;
/// Likewise for the rounds times n⁴ at a root without a tree.
constexpr double root_budget = 3e10;
/// This gives the heuristic about a twentieth of the time of a proof.
constexpr double moves_per_node = 25;
/// Some hundred times what a search does, since the size of a tree is only a guess.
constexpr double hopeless_nodes_per_second = 1e6;

class qap_solver final : public search_job {
 public:
  qap_solver(const executor& on, const qap_problem& problem, const qap_solve_options& options)
      : on_(on),
        problem_(problem),
        storage_(access::storage_of(problem)),
        options_(options),
        n_(problem.size()),
        clock_(options.control),
        costs_(on.host(), storage_, options.sense),
        file_(options.search,
              {record_kind::qap, options.sense, problem.fingerprint(), costs_.scale_exponent()}),
        step_(find_step()),
        dearest_(static_cast<i64>(std::min(
            std::ldexp(storage_.magnitude, costs_.scale_exponent()) * n_ * (n_ + 1) + 1, 0x1p61L))),
        wanted_(dearest_) {}

  qap_solve_result run() {
    if (!options_.start.empty() || n_ == 0) adopt(options_.start);
    if (!file_.restored.best.empty()) adopt(file_.restored.best);
    if (options_.iterations != 0 && n_ > 1)
      heuristic_.emplace(
          on_, costs_, storage_,
          options_.seed + (options_.search.peers != nullptr ? options_.search.peers->rank() : 0));
    if (heuristic_ && value_) heuristic_->add(best_);
    improve(std::min(40.0 * n_ * n_, 1e9 / n_ / n_), 0.1);
    bound_root();
    if (file_.restored.nodes == 0) improve_in_earnest();
    return finish(run_search(
        *this, {root_total_, std::max<i64>(step_, 1), on_.threads(), on_.on_device() ? 64U : 1U},
        file_, clock_));
  }

 private:
  /// Costs near the limit cannot be told from forbidden ones.
  [[nodiscard]] i64 find_step() const {
    if (!storage_.is_integer()) return 0;
    const bool plain = 4 * std::ldexp(storage_.magnitude, costs_.scale_exponent()) < costs_.limit();
    return plain && n_ <= greatest_tree_size ? common_step(costs_)
                                             : i64{1} << costs_.scale_exponent();
  }

  [[nodiscard]] i64 wanted() const override { return wanted_.load(std::memory_order_relaxed); }
  [[nodiscard]] std::vector<i32> best() const override {
    const std::scoped_lock lock(guard_);
    return best_;
  }
  void adopt(std::span<const i32> assignment) override {
    require_permutation(assignment, n_);
    offer(assignment);
  }

  void offer(std::span<const i32> permutation) {
    if (value_of(costs_, permutation) > wanted()) return;
    const auto value = problem_.objective(permutation);
    const std::scoped_lock lock(guard_);
    if (!value || (value_ && !is_better(*value, *value_, options_.sense))) return;
    value_ = value;
    best_.assign(permutation.begin(), permutation.end());
    wanted_ = std::min(wanted(), wanted_below(*value, sum_of_sizes(storage_, permutation),
                                              options_.sense, costs_.scale_exponent(), step_));
  }

  [[nodiscard]] number bound() const {
    const i128 total = raised_to_multiple(std::min(proved_, wanted() + 1), step_);
    const number searched =
        bound_from(total, costs_.scale_exponent(), storage_.is_integer(), options_.sense);
    return is_better(searched, root_.bound, options_.sense) ? root_.bound : searched;
  }
  void report(i64 bound, i64 nodes) override {
    proved_ = bound;
    nodes_ = nodes;
    report();
  }
  void report() {
    if (!options_.control.on_progress) return;
    std::unique_lock lock(guard_);
    const progress now{bound(), value_, root_.rounds, 0, nodes_};
    lock.unlock();
    clock_.report(now);
  }

  [[nodiscard]] bool within_gap() const {
    return proved_ > wanted() ||
           (value_ && static_cast<double>(wanted() - proved_) <
                          options_.search.gap * std::abs(static_cast<double>(wanted())));
  }

  /// Until the moves so far reach `moves`, or this share of the time left is gone.
  void improve(double moves, double share) {
    const double end = clock_.elapsed() + share * clock_.remaining();
    const auto last = static_cast<i64>(
        std::min({moves, static_cast<double>(options_.iterations.value_or(infinity<i64>)), 1e18}));
    while (heuristic_ && heuristic_->iterations < last && !within_gap() && !clock_.must_stop() &&
           clock_.elapsed() < end) {
      offer(heuristic_->breed(options_.iterations ? last - heuristic_->iterations : infinity<i64>));
      if (has_root_) report();
    }
  }

  /// A tree that cannot be finished in time leaves nearly all of it to the heuristic. But a search
  /// that is saved is meant to go on, and only its tree is saved.
  void improve_in_earnest() {
    const double nodes = likely_nodes();
    const bool searches = options_.branch && fits(1);
    const bool timed = clock_.limit() < infinity<double> && options_.search.checkpoint.empty();
    const bool hopeless =
        timed && (!searches || nodes > hopeless_nodes_per_second * clock_.limit());
    const double moves =
        std::min(moves_per_node * nodes + 10 * std::pow(n_, 3), heuristic_budget / n_ / n_);
    improve(options_.iterations || hopeless ? infinity<double> : moves,
            !searches ? 1 : (hopeless ? 0.9 : 0.5));
  }

  void bound_root() {
    qap_bound_options own{options_.method, engine::automatic, options_.sense, options_.rounds,
                          options_.control};
    if (own.control.time_limit)
      own.control.time_limit =
          std::max(clock_.remaining(), 0.0) * (n_ > greatest_tree_size ? 0.1 : 0.2);
    const auto watch = [&](const progress& now) {
      clock_.report({now.bound, value_ ? value_ : now.objective, now.rounds});
      return !clock_.interrupted();
    };
    if (own.control.on_progress) own.control.on_progress = watch;
    if (!own.rounds && n_ <= greatest_tree_size) own.rounds = 12 * n_;
    if (!own.rounds && !own.control.time_limit)
      own.rounds = static_cast<i64>(root_budget / std::pow(n_, 4));
    std::vector<i64> rests;
    root_ = bound_qap(on_, problem_, own, &rests);
    if (options_.level == 2 && fits(2)) {
      level_one_ = std::move(root_.certificate);
      own.level = 2;
      own.rounds = options_.rounds;
      root_ = bound_qap(on_, problem_, own);
    }
    proved_ = root_total_ = static_cast<i64>(clamped(total_of(root_.certificate), i128{1} << 62));
    has_root_ = true;
    if (heuristic_ && root_.objective) offer(root_.assignment);
    if (heuristic_) heuristic_->guide(std::move(rests));
  }

  /// Trees grow exponentially with n times the gap, measured by how far the best is below the mean.
  [[nodiscard]] double likely_nodes() const {
    if (!value_ || n_ < 2) return std::exp(std::min(n_, 40));
    constexpr int samples = 16;
    std::vector<i32> shuffled = best_;
    dice roll(0);
    double excess = 0;
    for (int turn = 0; turn < samples; ++turn) {
      roll.shuffle(shuffled);
      excess +=
          static_cast<double>(std::min<i128>(value_of(costs_, shuffled), dearest_) - wanted()) /
          samples;
    }
    const double share =
        std::clamp(static_cast<double>(wanted() - proved_) / std::max(excess, 1.0), 0.0, 1.0);
    return std::exp(std::min(n_ * (0.08 + share), 100.0));
  }

  /// Each thread holds a residual for each level of the tree, and a few more to work in.
  [[nodiscard]] bool fits(int level) const {
    const double one =
        std::pow(n_, 3) * static_cast<double>(round_up(n_, residual::lanes)) * sizeof(i32);
    const double each = one * (n_ / 4.0 + 6) * (on_.on_device() ? 64 : 1);
    const memory_need second = level == 2 ? level_two_rounds::memory(on_, n_) : memory_need{};
    try {
      require_memory(on_,
                     {(each + second.host) * on_.threads() + 32 * std::pow(n_, 3),
                      (second.local + 2 * one) * on_.threads()},
                     options_.control.memory_limit, "");
    } catch (const memory_error&) {
      return false;
    }
    return n_ <= greatest_tree_size;
  }

  bool prepare(i64 /*target*/) override {
    if (!options_.branch || !fits(1)) return false;
    if (!tree_)
      tree_.emplace(qap_tree{on_,
                             costs_,
                             level_one_ ? *level_one_ : root_.certificate,
                             options_,
                             {symmetry(storage_, false), symmetry(storage_, true)},
                             [this](std::span<const i32> found) { offer(found); },
                             fits(2)});
    return true;
  }

  search_worker make_worker() override {
    return [this, own = std::shared_ptr<brancher>()](std::span<const open_node> nodes,
                                                     search_watch& watch,
                                                     std::vector<open_node>& children) mutable {
      if (!own) own = std::make_shared<brancher>(*tree_);
      return own->expand(nodes, watch, children);
    };
  }

  qap_solve_result finish(stop_reason reason) {
    const bool settled = proved_ > wanted();
    root_.certificate.assignment = best_;
    const status open = value_ ? status::feasible : status::bounded;
    if (reason == stop_reason::memory_limit && !options_.branch) reason = stop_reason::round_limit;
    return {!settled ? open : (value_ ? status::optimal : status::infeasible),
            bound(),
            value_,
            best_,
            std::move(root_.certificate),
            root_.bound,
            reason,
            root_.rounds,
            heuristic_ ? heuristic_->iterations : 0,
            nodes_,
            clock_.elapsed()};
  }

  const executor& on_;
  const qap_problem& problem_;
  const qap_storage& storage_;
  const qap_solve_options& options_;
  int n_;
  run_clock clock_;
  fixed_costs costs_;
  checkpoint file_;
  i64 step_;
  i64 dearest_;  ///< No allowed permutation costs more.
  mutable std::mutex guard_;
  std::atomic<i64> wanted_;
  std::optional<number> value_;
  std::vector<i32> best_;
  std::optional<population> heuristic_;
  qap_bound_result root_;
  std::optional<qap_certificate> level_one_;  ///< If the root has level 2.
  bool has_root_ = false;
  i64 root_total_ = 0;
  i64 proved_ = -(i64{1} << 62);
  i64 nodes_ = 0;
  std::optional<qap_tree> tree_;
};

}  // namespace

qap_solve_result solve(const context& on, const qap_problem& problem,
                       const qap_solve_options& options) {
  const executor& where = access::executor_of(on);
  if (options.method == qap_method::hahn_grant)
    throw input_error("a search takes the methods smooth and glb");
  if (options.iterations.value_or(0) < 0)
    throw input_error("the number of iterations must be 0 or more");
  require_boundable(where, problem,
                    {options.method, engine::automatic, options.sense, options.rounds,
                     options.control, options.level.value_or(1)});
  return qap_solver(where, problem, options).run();
}

}  // namespace admit
