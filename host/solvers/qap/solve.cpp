/// The order and the shares of the heuristic, the root bound and the tree.
#include <cmath>

#include "base/access.hpp"
#include "base/indices.hpp"
#include "base/rng.hpp"
#include "model/conclusion.hpp"
#include "model/result_gate.hpp"
#include "solvers/qap/bounds/rlt2_rounds.hpp"
#include "solvers/qap/heuristics/memetic.hpp"
#include "solvers/qap/lower_bound.hpp"
#include "solvers/qap/tree/brancher.hpp"
#include "solvers/qap/values.hpp"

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

/// One run, on one scale.
class qap_solver final : public search_job {
 public:
  qap_solver(const executor& on, const qap_problem& problem, const qap_solve_options& options,
             run_clock& clock, checkpoint& file, incumbent& best, long double magnitude)
      : on_(on),
        problem_(problem),
        storage_(access::storage_of(problem)),
        options_(options),
        n_(problem.size()),
        clock_(clock),
        file_(file),
        best_(best),
        magnitude_(magnitude),
        costs_(on.host(), storage_, options.sense, magnitude),
        dearest_(static_cast<i64>(std::min(costs_.magnitude() * n_ * (n_ + 1) + 1, 0x1p61L))) {
    best_.start_run(magnitude, {costs_.scale_exponent(), find_step(), dearest_});
    // Rounding keeps the duals from proving this for real costs.
    if (storage_.sizes.greatest(-sign_of(options.sense)) == 0) best_.raise_bound(0);
  }

  stop_reason run() {
    if (!options_.start.empty() || n_ <= 1)
      adopt(options_.start.empty() ? first_numbers(n_) : options_.start);
    if (!file_.restored_best().empty()) adopt(file_.restored_best());
    start_heuristic();
    improve(std::min(40.0 * n_ * n_, 1e9 / n_ / n_), 0.1);
    if (!clock_.must_stop() || clock_.reason() != restart_reason) bound_root();
    if (!file_.resumes_a_tree()) improve_in_earnest();
    return run_search(*this, best_,
                      {on_.threads(), static_cast<std::size_t>(on_.traits().batch_jobs)}, file_,
                      clock_);
  }

  qap_solve_result finish(stop_reason reason) {
    if (!has_root_) bound_root();
    root_.certificate.assignment = best_.assignment();
    if (reason == stop_reason::memory_limit && !options_.branch) reason = stop_reason::round_limit;
    return {best_.status(),
            best_.bound(root_.bound),
            best_.objective(),
            best_.assignment(),
            std::move(root_.certificate),
            root_.bound,
            reason,
            root_.rounds,
            heuristic_ ? heuristic_->iterations : 0,
            nodes_,
            clock_.elapsed(),
            counts_.strong_branchings,
            counts_.rlt2_nodes};
  }

 private:
  /// Costs near the limit cannot be told from forbidden ones.
  [[nodiscard]] i64 find_step() const {
    if (!costs_.is_whole()) return 0;
    const bool plain = 4 * costs_.magnitude() < costs_.limit();
    return plain && n_ <= greatest_tree_size ? common_step(costs_)
                                             : i64{1} << costs_.scale_exponent();
  }

  void adopt(std::span<const i32> assignment) override {
    if (auto value = storage_.value_of(assignment)) best_.offer(assignment, std::move(*value));
  }

  void offer(std::span<const i32> permutation) {
    detail::offer(costs_, storage_, permutation, best_);
  }

  void report(i64 nodes) override {
    nodes_ = nodes;
    if (has_root_ && options_.control.on_progress)
      clock_.report({best_.bound(root_.bound), best_.objective(), root_.rounds, 0, nodes_});
  }

  /// What is left between the bound and the cutoff, in fixed point.
  [[nodiscard]] double gap() const {
    return static_cast<double>(best_.cutoff()) - static_cast<double>(best_.proved());
  }

  [[nodiscard]] bool within_gap() const {
    return best_.settled() ||
           (has_root_ && best_.objective() &&
            gap() < options_.search.gap * std::abs(static_cast<double>(best_.cutoff())));
  }

  void start_heuristic() {
    if (options_.iterations == 0 || n_ <= 1) return;
    const search_peers* peers = options_.search.peers;
    run_until_stopped(clock_, stop_when::asked, [&] {
      heuristic_.emplace(on_, costs_, options_.seed + (peers != nullptr ? peers->rank() : 0));
      if (best_.objective()) heuristic_->add(best_.assignment());
    });
  }

  /// Until the moves so far reach `moves`, or this share of the time left is gone.
  void improve(double moves, double share) {
    const double end = clock_.elapsed() + share * clock_.remaining();
    const auto last = static_cast<i64>(
        std::min({moves, static_cast<double>(options_.iterations.value_or(infinity<i64>)), 1e18}));
    while (heuristic_ && heuristic_->iterations < last && !within_gap() && !clock_.must_stop() &&
           clock_.elapsed() < end) {
      const i64 most = options_.iterations ? last - heuristic_->iterations : infinity<i64>;
      run_until_stopped(clock_, stop_when::asked,
                        [&] { offer(heuristic_->next_generation(most)); });
      report(nodes_);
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
    qap_bound_options root_options{options_.method, engine::automatic, options_.sense,
                                   options_.rounds,
                                   clock_.phase(n_ > greatest_tree_size ? 0.1 : 0.2)};
    const auto watch = [&](const progress& now) {
      const std::optional<number> objective = best_.objective();
      clock_.report({now.bound, objective ? objective : now.objective, now.rounds});
      return true;
    };
    if (options_.control.on_progress) root_options.control.on_progress = watch;
    if (!root_options.rounds && n_ <= greatest_tree_size) root_options.rounds = 12 * n_;
    if (!root_options.rounds && !root_options.control.time_limit)
      root_options.rounds = static_cast<i64>(root_budget / std::pow(n_, 4));
    std::vector<i64> reduced_leaders;
    root_ = bound_qap(on_, problem_, root_options, magnitude_, &reduced_leaders);
    if (options_.level == 2 && fits(2) && !clock_.must_stop()) {
      rlt1_root_ = std::move(root_.certificate);
      root_options.level = 2;
      root_options.rounds = options_.rounds;
      root_ = bound_qap(on_, problem_, root_options, magnitude_);
    }
    best_.raise_bound(total_of(root_.certificate));
    has_root_ = true;
    if (options_.iterations != 0 && root_.objective) offer(root_.assignment);
    if (heuristic_) heuristic_->guide(std::move(reduced_leaders));
  }

  /// Trees grow exponentially with n times the gap, measured by how far the best is below the mean.
  [[nodiscard]] double likely_nodes() const {
    if (!best_.objective() || n_ < 2) return std::exp(std::min(n_, 40));
    constexpr int samples = 16;
    std::vector<i32> shuffled = best_.assignment();
    rng random(0);
    double excess = 0;
    for (int turn = 0; turn < samples; ++turn) {
      random.shuffle(shuffled);
      excess += static_cast<double>(std::min<i128>(value_of(costs_, shuffled), dearest_) -
                                    best_.cutoff()) /
                samples;
    }
    const double share = std::clamp(gap() / std::max(excess, 1.0), 0.0, 1.0);
    return std::exp(std::min(n_ * (0.08 + share), 100.0));
  }

  /// Each thread holds a subproblem for each level of the tree, and a few more to work in.
  [[nodiscard]] bool fits(int level) const {
    const double one =
        std::pow(n_, 3) * static_cast<double>(round_up(n_, subproblem::lanes)) * sizeof(i32);
    const double each = one * (n_ / 4.0 + 6) * on_.traits().batch_jobs;
    const memory_need second = level == 2 ? rlt2_rounds::memory(on_, n_) : memory_need{};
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
                             rlt1_root_ ? *rlt1_root_ : root_.certificate,
                             options_,
                             {symmetry(storage_, false), symmetry(storage_, true)},
                             [this](std::span<const i32> found) { offer(found); },
                             fits(2),
                             counts_});
    return true;
  }

  search_worker make_worker() override {
    return [this, worker = std::shared_ptr<brancher>()](std::span<const open_node> nodes,
                                                        search_watch& watch,
                                                        std::vector<open_node>& children) mutable {
      if (!worker) worker = std::make_shared<brancher>(*tree_);
      return worker->expand(nodes, watch, children);
    };
  }

  const executor& on_;
  const qap_problem& problem_;
  const qap_storage& storage_;
  const qap_solve_options& options_;
  int n_;
  run_clock& clock_;
  checkpoint& file_;
  incumbent& best_;
  long double magnitude_;
  fixed_costs costs_;
  i64 dearest_;  ///< No allowed permutation costs more, unless it has a term that is ruled out.

  std::optional<memetic_search> heuristic_;
  qap_bound_result root_;
  std::optional<qap_certificate> rlt1_root_;  ///< If the root has RLT2.
  bool has_root_ = false;
  i64 nodes_ = 0;
  tree_counts counts_;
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
  const qap_storage& storage = access::storage_of(problem);
  const qap_bound_options root{options.method, engine::automatic, options.sense,
                               options.rounds, options.control,   options.level.value_or(1)};
  run_clock clock(options.control);
  require_boundable(where, problem, root, storage.magnitude);
  checkpoint file(options.search, {record_kind::qap, options.sense, problem.fingerprint()});
  incumbent best(storage, storage.is_integer(), options.sense, &clock);
  while (true) {
    qap_solver solver(where, problem, options, clock, file, best, best.magnitude());
    const stop_reason reason = solver.run();
    if (must_restart(reason, options.search, clock)) {
      require_boundable(where, problem, root, best.magnitude());
      continue;
    }
    qap_solve_result result = solver.finish(reason);
    require_consistent(result, options.sense,
                       result.objective ? storage.value_of(result.assignment) : std::nullopt, true);
    return result;
  }
}

}  // namespace admit
