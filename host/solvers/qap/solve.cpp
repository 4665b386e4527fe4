/// The order and the shares of the heuristic, the root bound and the tree.
#include <cmath>

#include "base/access.hpp"
#include "base/indices.hpp"
#include "base/rng.hpp"
#include "kernels/dense/matrices.hpp"
#include "model/conclusion.hpp"
#include "model/result_gate.hpp"
#include "solvers/qap/bounds/rlt2_rounds.hpp"
#include "solvers/qap/bounds/spectral.hpp"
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

/// Up to this size, the tree with RLT bounds alone is as fast as any.
constexpr int greatest_plain_size = 22;
/// The root's doubly nonnegative bound takes about this many rounds, and is useful after that many.
constexpr double usual_sdp_rounds = 300;
constexpr double fewest_sdp_rounds = 60;
constexpr double most_saved_bytes = 2e9;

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
    uses_sdp_ = sdp_pays();
    if (!file_.resumes_a_tree()) improve_in_earnest();
    if (uses_sdp_ && !file_.resumes_a_tree() && !within_gap() && !clock_.must_stop())
      raise_root(qap_method::sdp, 1, 1);
    // The relaxation's rounded solution has joined the population.
    if (root_relaxation_ && heuristic_)
      improve(static_cast<double>(heuristic_->iterations) + std::pow(n_, 3), 0.1);
    return run_search(*this, best_,
                      {on_.threads(), static_cast<std::size_t>(on_.traits().batch_jobs), uses_sdp_},
                      file_, clock_);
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
            counts_.rlt2_nodes,
            counts_.sdp_nodes};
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

  /// A tree that cannot be finished in time leaves nearly all of it to the heuristic, unless the
  /// doubly nonnegative bound can use it. A search that is saved is meant to go on, and only its
  /// tree is saved.
  void improve_in_earnest() {
    const double nodes = likely_nodes();
    const bool searches = options_.branch && fits(1);
    const bool timed = clock_.limit() < infinity<double> && options_.search.checkpoint.empty();
    const bool hopeless =
        timed && !uses_sdp_ && (!searches || nodes > hopeless_nodes_per_second * clock_.limit());
    const double moves =
        std::min(moves_per_node * nodes + 10 * std::pow(n_, 3), heuristic_budget / n_ / n_);
    const double share = !searches ? 1 : (hopeless ? 0.9 : 0.5);
    improve(options_.iterations || hopeless ? infinity<double> : moves, uses_sdp_ ? 0.4 : share);
  }

  /// Whether the time and the memory allow it, and the tree would take longer without it.
  [[nodiscard]] bool sdp_pays() const {
    if (options_.method == qap_method::sdp) return n_ > 2;
    const bool timed = clock_.limit() < infinity<double>;
    if (options_.method != qap_method::automatic || options_.level || n_ <= greatest_plain_size ||
        !has_root_ || within_gap() || (!timed && !(options_.branch && fits(1))) ||
        sdp_round_seconds(on_, n_, 10) > clock_.remaining() ||
        !has_room(make_sdp(on_)->memory(n_, fixed_costs::is_dense(storage_, magnitude_))))
      return false;
    const double round = sdp_round_seconds(on_, storage_);
    return fewest_sdp_rounds * round < clock_.remaining() / 2 &&
           usual_sdp_rounds * round < likely_nodes() * seconds_per_node / on_.threads() &&
           has_dense_kernels(on_.host());
  }

  /// The tree starts from the duals of the first bound, which are those of level 1.
  void bound_root() {
    const qap_method asked = options_.method;
    const bool plain = asked == qap_method::smooth || asked == qap_method::glb || options_.level;
    const bool large = n_ > greatest_tree_size;
    const qap_method level_1 = asked == qap_method::glb ? asked : qap_method::smooth;
    raise_root(large && !plain ? qap_method::automatic : level_1, 1, large ? 0.1 : 0.2);
    if (options_.level == 2 && fits(2) && !clock_.must_stop()) raise_root(level_1, 2, 0.2);
    if (!large && !clock_.must_stop() && spectral_obstacle(storage_).empty() &&
        (asked == qap_method::spectral ||
         (!plain && n_ > greatest_plain_size && !within_gap() && has_dense_kernels(on_.host()))))
      raise_root(qap_method::spectral, 1, 0.1);
  }

  /// It runs a bound for this share of the time left, and keeps it if it is the best so far.
  void raise_root(qap_method method, int level, double share) {
    qap_bound_options asked{method,          engine::automatic,   options_.sense,
                            options_.rounds, clock_.phase(share), level};
    const auto watch = [&](const progress& now) {
      const std::optional<number> objective = best_.objective();
      const bool behind = has_root_ && is_better(now.bound, root_.bound, options_.sense);
      clock_.report(
          {behind ? root_.bound : now.bound, objective ? objective : now.objective, now.rounds});
      return true;
    };
    if (options_.control.on_progress) asked.control.on_progress = watch;
    if (!has_root_ && !asked.rounds && n_ <= greatest_tree_size) asked.rounds = 12 * n_;
    if (!has_root_ && !asked.rounds && !asked.control.time_limit)
      asked.rounds = static_cast<i64>(root_budget / std::pow(n_, 4));
    if (method == qap_method::sdp && !asked.rounds && options_.branch && fits(1) &&
        clock_.remaining() > n_ * usual_sdp_rounds * sdp_round_seconds(on_, n_) / 4)
      asked.rounds = static_cast<i64>(usual_sdp_rounds);
    auto [found, reduced_leaders, relaxation] =
        bound_qap(on_, problem_, asked, magnitude_,
                  method == qap_method::sdp ? best_.assignment() : std::vector<i32>());
    if (options_.iterations != 0 && found.objective) offer(found.assignment);
    if (heuristic_ && found.objective && method == qap_method::sdp)
      heuristic_->add(found.assignment);
    if (heuristic_ && !has_root_) heuristic_->guide(std::move(reduced_leaders));
    if (relaxation) root_relaxation_ = std::move(relaxation);
    if (has_root_ && total_of(found.certificate) < total_of(root_.certificate)) return;
    if (has_root_ && !rlt1_root_) rlt1_root_ = std::move(root_.certificate);
    root_ = std::move(found);
    best_.raise_bound(total_of(root_.certificate));
    has_root_ = true;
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
    return n_ <= greatest_tree_size &&
           has_room({(each + second.host) * on_.threads() + 32 * std::pow(n_, 3),
                     (second.local + 2 * one) * on_.threads()});
  }

  [[nodiscard]] bool has_room(memory_need need) const {
    return within_memory([&] { require_memory(on_, need, options_.control.memory_limit, ""); });
  }

  /// For the relaxations that open nodes start from, after one for each thread to work in.
  [[nodiscard]] double room_for_relaxations() const {
    const memory_need one = make_sdp(on_)->memory(n_, false);
    const double threads = on_.threads() + 1;
    for (double saved = most_saved_bytes; uses_sdp_ && saved > one.host / 4; saved /= 2) {
      if (has_room({one.host * threads + 2 * saved, one.local * threads})) return saved;
    }
    return 0;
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
                             room_for_relaxations(),
                             std::move(root_relaxation_),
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
  std::optional<qap_certificate> rlt1_root_;  ///< If the root has a stronger bound.
  std::shared_ptr<const sdp_point> root_relaxation_;
  bool uses_sdp_ = false;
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
    throw input_error("a search takes the methods auto, smooth, glb, spectral and sdp");
  if (options.iterations.value_or(0) < 0)
    throw input_error("the number of iterations must be 0 or more");
  const qap_storage& storage = access::storage_of(problem);
  const qap_bound_options root{options.method, engine::automatic, options.sense,
                               options.rounds, options.control,   options.level.value_or(1)};
  run_clock clock(options.control);
  const auto require_root = [&](long double magnitude) {
    require_boundable(where, problem, root, magnitude);
    if (problem.size() <= greatest_tree_size && options.method != qap_method::glb)
      require_boundable(
          where, problem,
          {.method = qap_method::smooth, .sense = options.sense, .control = options.control},
          magnitude);
  };
  require_root(storage.magnitude);
  checkpoint file(options.search, {record_kind::qap, options.sense, problem.fingerprint()});
  incumbent best(storage, storage.is_integer(), options.sense, &clock);
  while (true) {
    qap_solver solver(where, problem, options, clock, file, best, best.magnitude());
    const stop_reason reason = solver.run();
    if (must_restart(reason, options.search, clock)) {
      require_root(best.magnitude());
      continue;
    }
    qap_solve_result result = solver.finish(reason);
    require_consistent(result, options.sense,
                       result.objective ? storage.value_of(result.assignment) : std::nullopt, true);
    return result;
  }
}

}  // namespace admit
