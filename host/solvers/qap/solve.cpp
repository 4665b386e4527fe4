/// The order and the shares of the heuristics, the root bound and the tree.
#include <cmath>

#include "base/access.hpp"
#include "base/indices.hpp"
#include "base/views.hpp"
#include "kernels/dense/matrices.hpp"
#include "model/result_gate.hpp"
#include "runtime/placement.hpp"
#include "solvers/qap/bounds/spectral.hpp"
#include "solvers/qap/heuristics/portfolio.hpp"
#include "solvers/qap/root_bounds.hpp"
#include "solvers/qap/tree/brancher.hpp"
#include "solvers/qap/tree/tight_search.hpp"
#include "solvers/qap/tree/tree_size.hpp"
#include "solvers/qap/values.hpp"

namespace admit {
namespace {

using namespace detail;

/// Up to this size, the tabu search and the tree with RLT bounds alone are as fast as any.
constexpr int greatest_plain_size = 22;
/// Past these sizes, `matching.quick` has an effect; and there is no tabu search, nor any array of
/// more than O(n²) entries unless a method is named.
constexpr int greatest_thorough_size = 30;
constexpr int greatest_tabu_size = 256;
/// A quick search adds the projection bound up to this size.
constexpr int greatest_quick_spectral_size = 150;
/// The spectral bound takes about this many seconds times n³, and the norms that many times n².
constexpr double spectral_seconds = 4e-9;
constexpr double norm_seconds = 3e-8;
/// Without a time limit, the former may take this long.
constexpr double most_spectral_seconds = 60;
/// Unless it has a time limit to fill, the heuristics' moves times n² stay below this: some
/// seconds' work.
constexpr double heuristic_budget = 1e10;
/// Likewise for the rounds times n⁴ at a root without a tree.
constexpr double root_budget = 3e10;
/// This gives the heuristics about a twentieth of the time of a proof.
constexpr double moves_per_node = 25;
/// The search at the bound may read this many times n³ entries.
constexpr double tight_work = 2;
/// Some hundred times what a search does, since the size of a tree is only a guess.
constexpr double hopeless_nodes_per_second = 1e6;
/// The root's doubly nonnegative bound takes about this many rounds, and is useful after that many.
constexpr double usual_sdp_rounds = 300;
constexpr double fewest_sdp_rounds = 60;

/// One run, on one scale. A lean one keeps to O(n²) memory, and has no tabu search and no tree.
class qap_solver final : public search_job {
 public:
  qap_solver(const executor& on, const qap_problem& problem, const qap_solve_options& options,
             run_clock& clock, checkpoint& file, incumbent& best, bool lean)
      : on_(on),
        storage_(access::storage_of(problem)),
        options_(options),
        n_(problem.size()),
        clock_(clock),
        file_(file),
        best_(best),
        root_(on, problem, options, clock, best) {
    if (!lean) costs_.emplace(on.host(), storage_, options.sense, best.magnitude());
    start_scale();
  }

  stop_reason run() {
    if (!options_.start.empty() || n_ <= 1)
      adopt(options_.start.empty() ? first_numbers(n_) : options_.start);
    if (!file_.restored_best().empty()) adopt(file_.restored_best());
    costs_ ? prepare_thoroughly() : prepare_leanly();
    return run_search(*this, best_,
                      {on_.threads(), static_cast<std::size_t>(on_.traits().batch_jobs), uses_sdp_},
                      file_, clock_);
  }

  qap_solve_result finish(stop_reason reason) {
    if (!root_.exists()) bound_root();
    qap_bound_result& root = *root_.best;
    root.certificate.assignment = best_.assignment();
    if (reason == stop_reason::memory_limit && !options_.branch) reason = stop_reason::round_limit;
    return {best_.status(),
            best_.bound(root.bound),
            best_.objective(),
            best_.assignment(),
            std::move(root.certificate),
            root.bound,
            reason,
            root.rounds,
            heuristics_ ? heuristics_->iterations() : 0,
            nodes_,
            clock_.elapsed(),
            counts_.strong_branchings,
            counts_.rlt2_nodes,
            counts_.sdp_nodes,
            heuristics_ ? heuristics_->matching_steps() : 0};
  }

 private:
  /// Without costs in fixed point no pair can be cut off, so the scale then holds them all.
  void start_scale() {
    root_.magnitude = best_.magnitude();
    if (!costs_)
      root_.magnitude = std::min(storage_.magnitude, root_.magnitude + storage_.greatest_pair);
    const int exponent =
        costs_ ? costs_->scale_exponent() : fixed_costs::scale_for(storage_, root_.magnitude);
    long double max_cost = costs_ ? costs_->magnitude() : std::ldexp(root_.magnitude, exponent);
    max_cost = std::min(max_cost, std::ldexp(storage_.allowed_magnitude(), exponent));
    best_.start_run(root_.magnitude,
                    {exponent, find_step(exponent),
                     static_cast<i64>(std::min(max_cost * n_ * (n_ + 1) + 1, 0x1p61L))});
    // Rounding keeps the duals from proving this for real costs.
    if (storage_.sizes.greatest(-sign_of(options_.sense)) == 0) best_.raise_bound(0);
  }

  /// Costs near the limit cannot be told from forbidden ones.
  [[nodiscard]] i64 find_step(int exponent) const {
    if (costs_ ? !costs_->is_whole() : !storage_.is_integer()) return 0;
    const bool plain = costs_ && 4 * costs_->magnitude() < costs_->limit();
    return plain && n_ <= greatest_tree_size ? common_step(*costs_) : i64{1} << exponent;
  }

  void prepare_thoroughly() {
    const bool extended = n_ > greatest_plain_size && storage_.form == qap_form::koopmans_beckmann;
    start_heuristics(
        extended || (options_.matching.quick && storage_.form == qap_form::koopmans_beckmann),
        clock_);
    if (extended && is_automatic() && !restarts()) {
      root_.raise_by_norms();
      if (!within_gap() && !clock_.must_stop() && root_.fits(qap_method::glb))
        raise_root(qap_method::glb, 1, {}, 0.1);
      search_at_bound();
    }
    improve(std::min(40.0 * n_ * n_, 1e9 / n_ / n_), 0.1);
    if (!restarts() && !(extended && root_.exists() && (within_gap() || clock_.must_stop())))
      bound_root();
    if (extended && is_automatic()) search_at_bound();
    uses_sdp_ = sdp_pays();
    if (file_.resumes_a_tree()) return;
    improve_in_earnest();
    if (uses_sdp_ && !within_gap() && !clock_.must_stop()) bound_root_by_sdp();
  }

  /// The first assignment may refine the scale, so it comes before the first bound.
  void prepare_leanly() {
    run_control early = clock_.phase(1);
    if (early.time_limit)
      early.time_limit =
          std::max(*early.time_limit - norm_seconds * n_ * n_, *early.time_limit / 2);
    start_heuristics(true, run_clock(early));
    if (!best_.objective()) adopt(allowed_permutation(on_.host(), storage_));
    start_scale();
    root_.raise_by_norms();
    if (!root_.exists()) bound_root();
    report(0);
    const bool timed = clock_.limit() < infinity<double>;
    if (options_.matching.quick) {
      if (heuristics_) attempt([&] { heuristics_->match_quickly([&] { return within_gap(); }); });
      if (n_ <= greatest_quick_spectral_size && can_add_spectral())
        raise_root(qap_method::spectral, 1, 0, 1);
      return;
    }
    const double seconds = spectral_seconds * std::pow(n_, 3);
    if (!within_gap() && !clock_.must_stop() &&
        root_.fits(options_.method, options_.level.value_or(1)) &&
        (!is_automatic() || (can_add_spectral() &&
                             seconds < (timed ? clock_.remaining() / 3 : most_spectral_seconds))))
      raise_root(is_automatic() ? qap_method::spectral : options_.method,
                 options_.level.value_or(1), root_rounds(), is_automatic() ? 0.4 : 0.1);
    improve(timed || options_.iterations ? infinity<double> : heuristic_budget / n_ / n_, 1);
  }

  [[nodiscard]] bool is_automatic() const {
    return options_.method == qap_method::automatic && !options_.level;
  }
  [[nodiscard]] bool restarts() const {
    return clock_.must_stop() && clock_.reason() == restart_reason;
  }
  [[nodiscard]] bool can_add_spectral() const {
    return !within_gap() && !clock_.must_stop() && spectral_obstacle(storage_).empty() &&
           has_dense_kernels(on_.host()) && root_.fits(qap_method::spectral);
  }

  /// Work that a limit may end, and that the search can do without.
  template <class Work>
  bool attempt(Work work) {
    return within_memory([&] { run_until_stopped(clock_, stop_when::asked, work); });
  }

  void adopt(std::span<const i32> assignment) override {
    if (auto value = storage_.value_of(assignment)) best_.offer(assignment, std::move(*value));
  }

  void report(i64 nodes) override {
    nodes_ = nodes;
    if (root_.exists() && options_.control.on_progress)
      clock_.report(
          {best_.bound(root_.best->bound), best_.objective(), root_.best->rounds, 0, nodes_});
  }

  /// The norms round to 27 bits, so they come only this near to an optimum with real costs.
  [[nodiscard]] bool within_gap() const {
    const double gap = static_cast<double>(best_.cutoff()) - static_cast<double>(best_.proved());
    const double rounding = costs_ || storage_.is_integer() ? 0 : n_ * 0x1p-23;
    return best_.settled() || (root_.exists() && best_.objective() &&
                               gap < std::max(options_.search.gap, rounding) *
                                         std::abs(static_cast<double>(best_.cutoff())));
  }

  void start_heuristics(bool matches, const run_clock& clock) {
    if (options_.iterations == 0 || n_ <= 1) return;
    run_until_stopped(clock, stop_when::asked, [&] {
      heuristics_.emplace(on_, storage_, costs_ ? &*costs_ : nullptr, matches, options_, best_);
      heuristics_->match();
    });
  }

  /// Until the work so far reaches `moves`, or this share of the time left is gone.
  void improve(double moves, double share) {
    const double end = clock_.elapsed() + share * clock_.remaining();
    while (heuristics_ && heuristics_->work() < moves &&
           heuristics_->iterations() < options_.iterations.value_or(infinity<i64>) &&
           !within_gap() && !clock_.must_stop() && clock_.elapsed() < end &&
           attempt([&] { heuristics_->step(moves - heuristics_->work(), end - clock_.elapsed()); }))
      report(nodes_);
  }

  /// A tree that cannot be finished in time leaves nearly all of it to the heuristics, unless the
  /// doubly nonnegative bound can use it. A search that is saved is meant to go on, and only its
  /// tree is saved.
  void improve_in_earnest() {
    const double nodes = likely_nodes(*costs_, best_);
    const bool timed = clock_.limit() < infinity<double> && options_.search.checkpoint.empty();
    const bool hopeless =
        timed && !uses_sdp_ && (!searches() || nodes > hopeless_nodes_per_second * clock_.limit());
    const double moves =
        std::min(moves_per_node * nodes + 10 * std::pow(n_, 3), heuristic_budget / n_ / n_);
    const double share = !searches() ? 1 : (hopeless ? 0.9 : 0.5);
    improve(options_.iterations || hopeless ? infinity<double> : moves, uses_sdp_ ? 0.4 : share);
  }

  void search_at_bound() {
    if (root_.level_1() == nullptr || within_gap() ||
        std::exchange(searched_rounds_, root_.best->rounds) == root_.best->rounds)
      return;
    attempt([&] {
      detail::search_at_bound(*costs_, storage_, *root_.level_1(), tight_work * std::pow(n_, 3),
                              best_);
    });
    report(nodes_);
  }

  /// Whether the time and the memory allow it, and the tree would take longer without it.
  [[nodiscard]] bool sdp_pays() const {
    if (options_.method == qap_method::sdp) return n_ > 2 && root_.fits(qap_method::sdp);
    if (!is_automatic() || n_ <= greatest_plain_size || !root_.exists() || within_gap() ||
        (!(clock_.limit() < infinity<double>) && !searches()) ||
        sdp_round_seconds(on_, n_, 10) > clock_.remaining() || !root_.fits(qap_method::sdp))
      return false;
    const double round = sdp_round_seconds(on_, storage_);
    return fewest_sdp_rounds * round < clock_.remaining() / 2 &&
           usual_sdp_rounds * round <
               likely_nodes(*costs_, best_) * seconds_per_node / on_.threads() &&
           has_dense_kernels(on_.host());
  }

  /// Where the root's children are within reach, they gain more than further rounds would.
  void bound_root_by_sdp() {
    std::optional<i64> rounds = options_.rounds;
    if (!rounds && searches() &&
        clock_.remaining() > n_ * usual_sdp_rounds * sdp_round_seconds(on_, n_) / 4)
      rounds = static_cast<i64>(usual_sdp_rounds);
    root_relaxation_ = raise_root(qap_method::sdp, 1, rounds, 1);
    // The relaxation's rounded solution has joined the population.
    if (heuristics_) improve(heuristics_->work() + std::pow(n_, 3), 0.1);
  }

  [[nodiscard]] std::optional<i64> root_rounds() const {
    if (options_.rounds || (!costs_ && is_automatic())) return options_.rounds;
    if (n_ <= greatest_tree_size) return 12 * n_;
    if (clock_.limit() < infinity<double>) return std::nullopt;
    return static_cast<i64>(root_budget / std::pow(n_, 4));
  }

  /// The tree starts from duals of level 1.
  void bound_root() {
    const qap_method asked = options_.method;
    const bool plain = asked == qap_method::smooth || asked == qap_method::glb || options_.level;
    const bool large = n_ > greatest_tree_size;
    const qap_method level_1 = asked == qap_method::glb ? asked : qap_method::smooth;
    raise_root(large && !plain ? qap_method::automatic : level_1, 1, root_rounds(),
               large ? 0.1 : 0.2);
    if (options_.level == 2 && tree_fits(2) && !clock_.must_stop())
      raise_root(level_1, 2, options_.rounds, 0.2);
    if (!large && (asked == qap_method::spectral || (!plain && n_ > greatest_plain_size)) &&
        can_add_spectral())
      raise_root(qap_method::spectral, 1, {}, 0.1);
  }

  std::shared_ptr<const sdp_point> raise_root(qap_method method, int level,
                                              std::optional<i64> rounds, double share) {
    auto [found, reduced_leaders, relaxation] = root_.raise(method, level, rounds, share);
    if (options_.iterations != 0 && std::ssize(found.assignment) == n_) adopt(found.assignment);
    if (heuristics_ && method == qap_method::sdp && !found.assignment.empty())
      heuristics_->add(found.assignment);
    if (heuristics_ && level == 1 && !reduced_leaders.empty())
      heuristics_->guide(std::move(reduced_leaders));
    return relaxation;
  }

  [[nodiscard]] bool tree_fits(int level) const {
    return costs_ && detail::tree_fits(on_, n_, level, options_.control.memory_limit);
  }
  [[nodiscard]] bool searches() const { return options_.branch && tree_fits(1); }

  bool prepare(i64 /*target*/) override {
    if (!searches() || root_.level_1() == nullptr) return false;
    if (!tree_)
      tree_.emplace(
          qap_tree{on_,
                   *costs_,
                   *root_.level_1(),
                   options_,
                   {symmetry(storage_, false), symmetry(storage_, true)},
                   [this](std::span<const i32> found) { offer(*costs_, storage_, found, best_); },
                   tree_fits(2),
                   uses_sdp_ ? room_for_relaxations(on_, n_, options_.control.memory_limit) : 0,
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

  const qap_storage& storage_;
  const qap_solve_options& options_;
  int n_;
  run_clock& clock_;
  checkpoint& file_;
  incumbent& best_;
  std::optional<fixed_costs> costs_;
  std::optional<heuristic_portfolio> heuristics_;
  root_bounds root_;
  std::shared_ptr<const sdp_point> root_relaxation_;
  bool uses_sdp_ = false;
  i64 searched_rounds_ = -1;  ///< The root's, at the last search at the bound.
  i64 nodes_ = 0;
  tree_counts counts_;
  std::optional<qap_tree> tree_;
};

void require_valid_options(const qap_solve_options& options, i64 n) {
  if (options.method == qap_method::hahn_grant)
    throw input_error("a search takes the methods auto, smooth, glb, spectral and sdp");
  if (options.iterations.value_or(0) < 0)
    throw input_error("the number of iterations must be 0 or more");
  if (options.matching.steps < 1 || !(options.matching.tolerance >= 0))
    throw input_error("a matching needs at least one step, and a tolerance of 0 or more");
  const view<const double, 2>& start = options.matching.start_matrix;
  if (start.size() == 0) return;
  if (require_equal_extents(start, "the start matrix") != n || start.space != memory_space::host)
    throw input_error(message("the start matrix must have ", n, " rows, and lie in host memory"));
  for (i64 at = 0; at < n * n; ++at) {
    if (const double weight = start(at / n, at % n);
        std::isnan(weight) || weight < 0 || weight > 1.001)
      throw input_error(message("the start matrix has an entry outside 0..1 in row ", at / n));
  }
}

/// Throws `memory_error` if not even a lean run fits.
bool must_be_lean(const executor& on, const qap_problem& problem, const qap_solve_options& options,
                  long double magnitude) {
  const qap_storage& storage = access::storage_of(problem);
  qap_bound_options root{options.method, engine::automatic, options.sense,
                         options.rounds, options.control,   options.level.value_or(1)};
  const bool can_be_lean = storage.form == qap_form::koopmans_beckmann && storage.n > 2;
  const bool named_fits = is_boundable(on, problem, root, magnitude);
  if (!named_fits && !can_be_lean) require_boundable(on, problem, root, magnitude);
  if (storage.n <= greatest_tree_size && root.method != qap_method::glb)
    root.method = qap_method::smooth;
  if (!can_be_lean) require_boundable(on, problem, root, magnitude);
  const bool lean = can_be_lean && (storage.n > greatest_tabu_size || !named_fits ||
                                    !is_boundable(on, problem, root, magnitude) ||
                                    (options.matching.quick && storage.n > greatest_thorough_size));
  if (lean && options.iterations != 0)
    require_memory(on, graph_matcher::memory(on, storage), options.control.memory_limit,
                   message("a search for n = ", storage.n));
  return lean;
}

}  // namespace

qap_solve_result solve(const context& on, const qap_problem& problem,
                       const qap_solve_options& options) {
  const qap_storage& storage = access::storage_of(problem);
  const executor& where = executor_for(
      on, job_size::qap_search(storage.n, options.matching.quick, storage.is_sparse()));
  require_valid_options(options, storage.n);
  run_clock clock(options.control);
  bool lean = must_be_lean(where, problem, options, storage.magnitude);
  checkpoint file(options.search, {record_kind::qap, options.sense, problem.fingerprint()});
  incumbent best(storage, storage.is_integer(), options.sense, lean ? nullptr : &clock);
  while (true) {
    qap_solver solver(where, problem, options, clock, file, best, lean);
    const stop_reason reason = solver.run();
    if (!lean && must_restart(reason, options.search, clock)) {
      lean = must_be_lean(where, problem, options, best.magnitude());
      if (lean) best.stop_restarting();
      continue;
    }
    qap_solve_result result = ran_on(where, solver.finish(reason));
    require_consistent(result, options.sense,
                       result.objective ? storage.value_of(result.assignment) : std::nullopt, true);
    return result;
  }
}

}  // namespace admit
