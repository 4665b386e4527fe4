/// The method `sdp`: when the splitting of sdp_splitting.hpp certifies, saves and stops, at the
/// root and at the nodes of a tree.
#include <algorithm>
#include <bit>
#include <cmath>

#include "model/fixed_point.hpp"
#include "runtime/machine.hpp"
#include "solvers/qap/bounds/qap_bound.hpp"
#include "solvers/qap/bounds/sdp_checkpoint.hpp"
#include "solvers/qap/bounds/sdp_splitting.hpp"
#include "solvers/qap/bounds/spectral.hpp"

namespace admit::detail {
namespace {

/// Without a round limit, the root stops once the last third of its rounds has gained less than
/// this share of the gap, or of the spread, or after this many rounds.
constexpr double least_share_of_gap = 4e-4;
constexpr double least_share_of_spread = 2e-6;
constexpr i64 most_root_rounds = 3000;
/// A device waits for each certificate, which the host makes, so it starts later.
constexpr i64 first_certificate = 30;
constexpr i64 first_certificate_of_device = 120;
/// Until it is measured, a certificate is taken to cost this many rounds.
constexpr double rounds_per_certificate = 8;
/// Symmetries split the matrix only while its blocks keep about this order.
constexpr int least_block_order = 24;
/// A node stops once this many times the gain of the last half of its rounds would not prune it.
constexpr double node_patience = 1.0;
/// The exact pass adds about this share of that gain to the estimate.
constexpr double exact_pass_gain = 0.2;
constexpr i64 most_node_rounds = 400;

face_symmetries symmetries_of(const qap_storage& problem) {
  if (problem.is_sparse()) return {};
  const int most =
      static_cast<int>(std::bit_width<u32>(problem.n * problem.n / least_block_order / 2));
  face_symmetries found{symmetry(problem, false).involutions(most),
                        symmetry(problem, true).involutions(most)};
  // Exchanging two twins splits off almost nothing, so the symmetries that move the fewest go
  // first.
  const auto moved = [](const std::vector<i32>& map) {
    return std::ranges::count_if(map,
                                 [&](const i32& image) { return image != &image - map.data(); });
  };
  for (permutations& side : found) std::ranges::stable_sort(side, std::greater(), moved);
  while (std::ssize(found[0]) + std::ssize(found[1]) > most) {
    const bool first =
        found[1].empty() || (!found[0].empty() && moved(found[0].back()) < moved(found[1].back()));
    found[first ? 0 : 1].pop_back();
  }
  return found;
}

struct sdp_solution final : relaxed_solution {
  sdp_solution(sdp_point end, std::vector<i64> bounds) : point(std::move(end)) {
    child_bounds = std::move(bounds);
  }
  [[nodiscard]] double share_of(i64 cell) const override {
    const sdp_frame& frame = point.frame;
    const auto [i, j] = std::div(cell, i64{frame.n});
    return point.primal[frame.place(i, j, i, j)] / (frame.weight(i, j) * frame.weight(i, j));
  }
  [[nodiscard]] i64 bytes() const override { return 2 * sizeof(float) * point.state.size(); }

  sdp_point point;
};

std::vector<i64> child_bounds_of(const partial_qap& qap, const leader_optimum& leaders) {
  std::vector<i64> bounds;
  bounds.reserve(leaders.reduced_leaders.size());
  for (const i64 rest : leaders.reduced_leaders)
    bounds.push_back(
        static_cast<i64>(clamped<i128>(qap.constant + leaders.total + rest, greatest_total)));
  return bounds;
}

class sdp_root {
 public:
  sdp_root(bound_run& run, sdp_checkpoint& file, sdp_progress saved)
      : run_(run),
        file_(file),
        qap_(run.costs, {}, run.proving_total()),
        splitting_(run.on, qap_,
                   {sdp_frame::of(qap_), static_cast<float>(saved.penalty), std::move(saved.state)},
                   symmetries_of(run.storage())),
        resumed_at_(saved.rounds) {
    run.rounds = resumed_at_;
    if (run.round_limit)
      *run.round_limit += std::min(resumed_at_, infinity<i64> - *run.round_limit);
  }

  /// `was_restored` says that the run has the bound of the saved state already.
  stop_reason ascend(bool was_restored) {
    stop_reason reason = stop_reason::finished;
    if (resumed_at_ > 0 && !was_restored) certify();
    if (!run_until_stopped(run_.clock, stop_when::asked, [&] { reason = iterate(); }))
      reason = run_.clock.reason();
    if (file_.is_wanted()) save();
    if (run_.rounds > std::max(certified_at_, resumed_at_) && !run_.settled()) {
      certify();
      if (file_.is_wanted()) save();
    }
    if (run_.feeds_a_tree && !child_bounds_.empty())
      run_.relaxation =
          std::make_shared<sdp_solution>(splitting_.point(true), std::move(child_bounds_));
    return reason;
  }

 private:
  stop_reason iterate() {
    const i64 first =
        run_.on.traits().shares_host_memory ? first_certificate : first_certificate_of_device;
    double round_seconds = 0;
    for (i64 done = 1;; ++done) {
      if (const auto reason = run_.must_stop()) return *reason;
      const double certifying =
          certificate_seconds_.value_or(rounds_per_certificate * round_seconds);
      if (run_.clock.remaining() < round_seconds + certifying) return stop_reason::time_limit;
      const double start = run_.clock.elapsed();
      const bool measured = splitting_.round();
      round_seconds += (run_.clock.elapsed() - start - round_seconds) / static_cast<double>(done);
      ++run_.rounds;
      run_.report();
      if (file_.is_due(run_.clock.elapsed())) save();
      if (!measured) continue;
      const bool proves =
          splitting_.estimates().back() >= static_cast<double>(run_.proving_total());
      if ((proves && 8 * run_.rounds > 9 * certified_at_) ||
          (run_.rounds >= std::max(first, 2 * certified_at_) && run_.rounds != run_.round_limit))
        certify();
      if (!run_.round_limit && (has_converged() || done >= most_root_rounds))
        return stop_reason::finished;
    }
  }

  [[nodiscard]] bool has_converged() const {
    const double gap = static_cast<double>(run_.proving_total()) - splitting_.estimates().back();
    const double spread = splitting_.spread();
    return splitting_.estimates().size() > 4 &&
           splitting_.recent_gain(1.0 / 3) <=
               std::max(least_share_of_gap * std::min(gap, spread), least_share_of_spread * spread);
  }

  void certify() {
    const double start = run_.clock.elapsed();
    std::optional<sdp_proof> proof = splitting_.certify(run_.clock);
    certified_at_ = run_.rounds;
    if (proof) {
      if (proof->leaders.total > run_.best_total()) {
        child_bounds_ = child_bounds_of(qap_, proof->leaders);
        run_.reduced_leaders = proof->leaders.reduced_leaders;
      }
      run_.record(std::move(proof->duals), std::move(proof->leaders.assignment), start);
      for (std::vector<i32>& rounding : proof->roundings) {
        if (!run_.clock.must_stop()) run_.offer(std::move(rounding));
      }
    }
    certificate_seconds_ = run_.clock.elapsed() - start;
  }

  void save() {
    sdp_point now = splitting_.point(false);
    file_.save({run_.rounds, now.penalty, std::move(now.state), run_.best()}, run_.clock.elapsed());
  }

  bound_run& run_;
  sdp_checkpoint& file_;
  partial_qap qap_;
  sdp_splitting splitting_;
  i64 resumed_at_;
  i64 certified_at_ = 0;
  std::optional<double> certificate_seconds_;
  std::vector<i64> child_bounds_;
};

class sdp final : public qap_bound {
 public:
  explicit sdp(const executor& on) : on_(on) {}

  /// A round is the eigensolver, and the changes of basis.
  [[nodiscard]] stage_cost cost(const qap_profile& problem) const override {
    const int n = problem.n;
    const double round =
        0.25 * std::pow(n - 1, 6) / std::pow(4, problem.symmetries) + 1.25 * problem.power(5);
    return {.setup = rounds_per_certificate * round,
            .step = round,
            .speedup = std::sqrt(on_.threads()),
            .bytes =
                bound_run::memory(on_, n, problem.stores_all_pairs) + sdp_splitting::memory(on_, n),
            .has_kernels = true,
            .has_products = true};
  }

  /// The cheap bounds come first, so that a run that is stopped early has those.
  stop_reason bound_root(bound_run& run) override {
    sdp_checkpoint file(run.options, run.storage().fingerprint);
    sdp_progress saved = file.read(static_cast<i64>(std::pow(run.costs.n(), 4)));
    return run.ascend_from_gilmore_lawler([&](const leader_optimum& /*start*/) {
      const bool restored = saved.best && run.restore(std::move(*saved.best));
      run.rounds = restored ? saved.rounds : 0;
      if (const auto reason = run.clock.before_round(run.settled(), 0, {}); restored && reason)
        return *reason;
      if (!restored && spectral_obstacle(run.storage()).empty()) {
        if (auto floor = find_spectral_bound(run, 0))
          run.record(std::move(floor->certificate), std::move(floor->assignment),
                     run.clock.elapsed());
      }
      if (const auto reason = run.must_stop(); reason && (saved.rounds == 0 || run.settled()))
        return *reason;
      if (run.clock.control().time_limit && !has_time_for_two_rounds(run))
        return stop_reason::time_limit;
      return sdp_root(run, file, std::move(saved)).ascend(restored);
    });
  }

  void bound_nodes(std::span<bounded_node> nodes, node_effort /*effort*/,
                   search_watch& watch) override {
    for (bounded_node& node : nodes) ascend(node, watch);
  }

 private:
  [[nodiscard]] bool has_time_for_two_rounds(const bound_run& run) const {
    const stage_cost rounds =
        cost({.n = run.costs.n(), .symmetries = splitting_symmetries(run.storage())});
    return 2 * rounds.step < run.clock.remaining() * measured_host_rate() * rounds.speedup;
  }

  /// It goes on for as long as that may still prune the node.
  void ascend(bounded_node& node, search_watch& watch) const {
    const partial_qap qap(*node.whole, node.fixed, watch.cutoff());
    const auto parent =
        std::dynamic_pointer_cast<const sdp_solution>(std::exchange(node.relaxation, {}));
    sdp_splitting splitting(
        on_, qap, parent ? parent->point.restricted(qap) : sdp_point{sdp_frame::of(qap)}, {});
    const run_control unlimited;
    for (i64 done = 1; !watch.must_stop(); ++done) {
      if (!splitting.round()) continue;
      const double missing = static_cast<double>(watch.cutoff()) - splitting.estimates().back();
      const double gain = splitting.recent_gain(0.5);
      const bool gives_up = done >= most_node_rounds || node_patience * gain < std::abs(missing);
      if (missing >= (std::isfinite(gain) ? exact_pass_gain * gain : 0) && !gives_up) continue;
      std::optional<sdp_proof> proof = splitting.certify(run_clock(unlimited));
      if (!proof) return;
      std::vector<i64> child_bounds = child_bounds_of(qap, proof->leaders);
      node.bound = std::max(node.bound, std::ranges::min(child_bounds));
      if (node.bound > watch.cutoff()) return;
      if (!gives_up) continue;
      node.relaxation =
          std::make_shared<sdp_solution>(splitting.point(true), std::move(child_bounds));
      node.roundings = std::move(proof->roundings);
      return;
    }
  }

  const executor& on_;
};

}  // namespace

int splitting_symmetries(const qap_storage& problem) {
  const face_symmetries found = symmetries_of(problem);
  return static_cast<int>(found[0].size() + found[1].size());
}

std::unique_ptr<qap_bound> make_sdp(const executor& on) { return std::make_unique<sdp>(on); }

}  // namespace admit::detail
