#include "solvers/qap/bounds/spectral_proof.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/dense/matrices.hpp"
#include "solvers/qap/bounds/spectral_factor.hpp"
#include "solvers/qap/fixed_costs.hpp"
#include "solvers/qap/leaders.hpp"

namespace admit::detail {
namespace {

/// Without a limit on the steps, they take about this many products, within these counts.
constexpr double step_budget = 6e8;
constexpr i64 fewest_steps = 2;
constexpr i64 steps_per_row = 15;
constexpr i64 steps_between_dual_steps = 5;
/// Up to this size, several diagonals are tried.
constexpr int greatest_trial_size = 300;
/// Certifying takes about this many times as long as the eigenvectors did.
constexpr double certifying_ratio = 3;
qap_certificate certificate_of(const leader_job& job, spectral_proof proof) {
  qap_certificate certificate = job.blank_certificate();
  certificate.spectral = std::move(proof);
  return certificate;
}

/// It is empty if the scale cannot hold them, or if the floats proposed a proof that fails the
/// exact check. The bound is then dropped, since the caller has others.
std::vector<i64> leader_matrix(const leader_job& job, const spectral_leaders& exact) {
  std::vector<i64> all;
  const auto append = [&](const auto& row) { all.insert(all.end(), row.begin(), row.end()); };
  return exact.fault().empty() && for_each_leader_row(job, exact, append) ? std::move(all)
                                                                          : std::vector<i64>();
}

/// With z = P X R', for the eigenvectors P and R and a doubly stochastic X, it minimises the convex
/// function <linear, X> + Σ w(p, q) z(p, q)² by Frank-Wolfe steps. Each step's tangents are a
/// bound. The weights are w(p, q) = λ(p) μ(q) - s(p) - t(q), for any optimal duals s and t of the
/// eigenvalues' assignment, and the steps also move those towards a higher bound.
class convex_descent {
 public:
  convex_descent(const leader_job& job, diagonal_choice diagonal)
      : job_(job),
        n_(job.problem.n),
        m_(n_ - 1),
        forbidden_(job.forbidden()),
        proof_{decomposed_factor(job.host, job.problem, false, job.goal, diagonal),
               decomposed_factor(job.host, job.problem, true, job.goal, diagonal)},
        unit_(std::ldexp(1.0, job.scale_exponent - proof_.a.exponent - proof_.b.exponent)),
        positions_(m_, 0.5) {
    const auto bare = [](const spectral_factor& factor) {
      return spectral_factor{factor.exponent, factor.shifts, factor.diagonal};
    };
    const qap_certificate reduction = certificate_of(job, {bare(proof_.a), bare(proof_.b)});
    const spectral_leaders exact(job.problem, reduction, 1);
    linear_ = leader_matrix(job, exact);
    if (!fits()) return;
    constant_ = -static_cast<double>(exact.constant()) * unit_;
    for (i64 p = 0; p < m_; ++p)
      constant_ += unit_ * proof_.a.eigenvalues[p] * proof_.b.eigenvalues[p];
    rows_ = as_doubles(proof_.a.eigenvectors);
    columns_ = as_doubles(proof_.b.eigenvectors);
    z_.resize(m_ * m_);
    place_duals();
    step();
  }

  [[nodiscard]] bool fits() const { return !linear_.empty() && std::isfinite(unit_); }
  /// An estimate, in fixed point.
  [[nodiscard]] double bound() const { return best_.bound; }
  [[nodiscard]] i64 steps() const { return steps_ - 1; }

  /// The first one is taken at the barycentre, where z = 0, and gives the projection bound.
  void step() {
    std::vector<double> slopes(z_.size());
    double squares = 0;
    for (i64 at = 0; at < m_ * m_; ++at) {
      slopes[at] = weight(at) * z_[at];
      squares += slopes[at] * z_[at];
    }
    const leader_optimum vertex =
        solve_leader_matrix(job_.host, gradient(slopes), job_.problem.n, engine::automatic);
    if (const double bound = constant_ + static_cast<double>(vertex.total) - unit_ * squares;
        bound > best_.bound)
      best_ = {bound, std::move(slopes), proof_.a.duals, proof_.b.duals};
    move_towards(vertex.assignment);
    if (++steps_ % steps_between_dual_steps == 0) move_duals();
  }

  /// The best step's.
  spectral_proof proof() && {
    proof_.a.duals = std::move(best_.row_duals);
    proof_.b.duals = std::move(best_.column_duals);
    double steepest = 0;
    for (const double slope : best_.slopes) steepest = std::max(steepest, std::abs(slope));
    if (steepest < 1) return std::move(proof_);
    const int exponent = std::max(std::ilogb(steepest) + 2 - tangent_bits, 0);
    proof_.tangent_exponent = exponent;
    proof_.tangents.resize(m_ * m_);
    for (i64 at = 0; at < m_ * m_; ++at)
      proof_.tangents[at] = static_cast<i32>(clamped(
          static_cast<i64>(std::ldexp(best_.slopes[at], -exponent)), exact_weight(at) >> exponent));
    return std::move(proof_);
  }

 private:
  struct tangents {
    double bound = -infinity<double>;
    std::vector<double> slopes{};
    std::vector<i64> row_duals{};
    std::vector<i64> column_duals{};
  };

  static std::vector<double> as_doubles(const std::vector<i32>& vectors) {
    std::vector<double> values(vectors.size());
    std::ranges::transform(vectors, values.begin(), [](i32 x) { return x * 0x1p-30; });
    return values;
  }

  [[nodiscard]] i64 exact_weight(i64 at) const {
    const auto p = static_cast<u32>(at) / static_cast<u32>(m_);
    const i64 q = at - p * m_;
    return i64{proof_.a.eigenvalues[p]} * proof_.b.eigenvalues[q] - proof_.a.duals[p] -
           proof_.b.duals[q];
  }
  [[nodiscard]] double weight(i64 at) const { return static_cast<double>(exact_weight(at)); }

  /// The products form a Monge matrix, so duals are feasible if each difference t(p) - t(p - 1)
  /// lies between (μ(p) - μ(p - 1)) times λ(p - 1) and times λ(p). `positions_` says where.
  void place_duals() {
    const std::vector<i32>& lambda = proof_.a.eigenvalues;
    const std::vector<i32>& mu = proof_.b.eigenvalues;
    std::vector<i64>& t = proof_.b.duals;
    t.assign(m_, 0);
    for (i64 p = 1; p < m_; ++p) {
      const i64 between = lambda[p] - std::llround(positions_[p] * (lambda[p] - lambda[p - 1]));
      t[p] = t[p - 1] + between * (mu[p] - mu[p - 1]);
    }
    const i64 middle = t[m_ / 2];
    proof_.a.duals.resize(m_);
    for (i64 p = 0; p < m_; ++p) proof_.a.duals[p] = i64{lambda[p]} * mu[p] - (t[p] -= middle);
  }

  /// A Frank-Wolfe step of their own: raising t(p) gains the squares of row p less those of column
  /// p.
  void move_duals() {
    std::vector<double> gains(m_);
    for (i64 p = 0; p < m_; ++p) {
      for (i64 q = 0; q < m_; ++q) {
        gains[p] += z_[p * m_ + q] * z_[p * m_ + q];
        gains[q] -= z_[p * m_ + q] * z_[p * m_ + q];
      }
    }
    const double share = 2 / (static_cast<double>(steps_) / steps_between_dual_steps + 4);
    double gain = 0;
    for (i64 p = m_ - 1; p > 0; --p) {
      gain += gains[p];
      positions_[p] += share * ((gain > 0 ? 1 : 0) - positions_[p]);
    }
    place_duals();
  }

  [[nodiscard]] std::vector<i64> gradient(const std::vector<double>& slopes) const {
    std::vector<i64> costs = linear_;
    if (steps_ == 0) return costs;
    std::vector<double> half(m_ * n_);
    std::vector<double> whole(n_ * n_);
    multiply<double>(job_.host,
                     {m_, n_, m_, {slopes.data(), m_}, {columns_.data(), n_}, half.data()});
    multiply<double>(
        job_.host,
        {n_, n_, m_, {rows_.data(), n_, true}, {half.data(), n_}, whole.data(), 2 * unit_});
    for (i64 at = 0; at < n_ * n_; ++at) {
      if (costs[at] < forbidden_) costs[at] += static_cast<i64>(clamped(whole[at], 0x1p56));
    }
    return costs;
  }

  /// By exact line search. The barycentre may hold forbidden pairs, and is then left at once.
  void move_towards(const std::vector<i32>& assignment) {
    std::vector<double> permuted(m_ * n_);
    for (i64 q = 0; q < m_; ++q) {
      for (i64 i = 0; i < n_; ++i) permuted[q * n_ + i] = columns_[q * n_ + assignment[i]];
    }
    std::vector<double> way = z_;
    multiply<double>(
        job_.host,
        {m_, m_, n_, {rows_.data(), n_}, {permuted.data(), n_, true}, way.data(), 1, -1});
    if (steps_ == 0)
      linear_value_ =
          std::accumulate(linear_.begin(), linear_.end(), 0.0) / static_cast<double>(n_);
    double rise = -linear_value_;
    for (i64 i = 0; i < n_; ++i) rise += static_cast<double>(linear_[i * n_ + assignment[i]]);
    double slope = rise;
    double curvature = 0;
    for (i64 at = 0; at < m_ * m_; ++at) {
      const double weighted = unit_ * weight(at) * way[at];
      slope += 2 * weighted * z_[at];
      curvature += 2 * weighted * way[at];
    }
    const bool leaves = steps_ == 0 && std::ranges::count(linear_, forbidden_) > 0;
    const double length = leaves || curvature <= -slope ? 1 : (slope < 0 ? -slope / curvature : 0);
    for (i64 at = 0; at < m_ * m_; ++at) z_[at] += length * way[at];
    linear_value_ += length * rise;
  }

  const leader_job& job_;
  i64 n_;
  i64 m_;
  i64 forbidden_;
  spectral_proof proof_;
  double unit_;  ///< The fixed-point value of a product of two eigenvalues' units.
  std::vector<double> positions_;
  std::vector<i64> linear_;
  double constant_ = 0;
  std::vector<double> rows_;     ///< P
  std::vector<double> columns_;  ///< R
  std::vector<double> z_;
  double linear_value_ = 0;
  i64 steps_ = 0;
  tangents best_;
};

std::vector<diagonal_choice> diagonals_to_try(const qap_storage& problem) {
  const bool constant =
      has_constant_diagonal(problem, false) && has_constant_diagonal(problem, true);
  std::vector<diagonal_choice> choices{diagonal_choice::zero};
  if (!constant) choices.push_back(diagonal_choice::given);
  if (problem.n <= greatest_trial_size) choices.push_back(diagonal_choice::least_norm);
  return choices;
}

/// The floats' part.
std::optional<spectral_proof> propose_spectral(const leader_job& job, i64& steps,
                                               const run_clock& clock) {
  std::unique_ptr<convex_descent> best;
  double reserve = 0;
  for (const diagonal_choice diagonal : diagonals_to_try(job.problem)) {
    if (best && (clock.must_stop() || clock.remaining() < 2 * reserve)) break;
    const double start = clock.elapsed();
    auto next = std::make_unique<convex_descent>(job, diagonal);
    reserve = certifying_ratio * (clock.elapsed() - start);
    if (next->fits() && (!best || next->bound() > best->bound())) best = std::move(next);
  }
  if (!best) return std::nullopt;
  while (best->steps() < steps && !clock.must_stop() && clock.remaining() > reserve) best->step();
  steps = best->steps();
  return std::move(*best).proof();
}

}  // namespace

stage_cost norm_bound_cost(const executor& /*on*/, const qap_profile& problem) {
  return {.setup = 75 * problem.power(2),
          .bytes = {200.0 * problem.n + 32.0 * problem.n * problem.sparse_degree}};
}

std::optional<certified_bound> norm_bound(const leader_job& job) {
  qap_certificate certificate = certificate_of(job, {centred_factor(job.problem, false, job.goal),
                                                     centred_factor(job.problem, true, job.goal)});
  std::vector<i64>& beta = certificate.leader_columns;
  beta.assign(job.problem.n, infinity<i64>);
  const auto reduce = [&](const std::vector<i64>& row) {
    const i64 alpha = certificate.leader_rows.emplace_back(std::ranges::min(row));
    for (std::size_t j = 0; j < row.size(); ++j) beta[j] = std::min(beta[j], row[j] - alpha);
  };
  const spectral_leaders exact(job.problem, certificate, 1);
  if (!exact.fault().empty() || !for_each_leader_row(job, exact, reduce)) return std::nullopt;
  return certified_bound{std::move(certificate), {}};
}

std::optional<certified_bound> spectral_bound(const leader_job& job, std::optional<i64> steps,
                                              const run_clock& clock) {
  const double n = job.problem.n;
  i64 taken = steps.value_or(std::clamp(static_cast<i64>(step_budget / std::pow(n, 3)),
                                        fewest_steps, steps_per_row * job.problem.n));
  std::optional<spectral_proof> proof = propose_spectral(job, taken, clock);
  if (!proof) return std::nullopt;
  qap_certificate certificate = certificate_of(job, std::move(*proof));
  const spectral_leaders exact(job.problem, certificate, job.host.threads());
  auto found = exact.fault().empty() ? solve_leaders(job, exact, certificate) : std::nullopt;
  if (found) found->steps = taken;
  return found;
}

}  // namespace admit::detail
