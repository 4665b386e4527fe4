#include "solvers/qap/bounds/sdp_splitting.hpp"

#include <algorithm>
#include <cmath>

namespace admit::detail {
namespace {

/// Fitted on QAPLIB's nug, had, tai, chr and els families. Penalties are in units of n.
constexpr float relaxation = 1.9F;
constexpr double first_penalty = 2.5;
/// The penalty is at least the first one, times (this many rounds / the rounds so far)^1.5.
constexpr double settling_rounds = 25;
constexpr double least_penalty = 0.02;
constexpr double greatest_penalty = 32;
/// The penalty falls if the dual moves less than this times as far as the primal, and rises if it
/// moves more than that.
constexpr double low_ratio = 1.2;
constexpr double high_ratio = 4.5;
/// Tensor cores serve until a measurement gains less than this share of the spread.
constexpr double coarse_gain = 3e-4;

i64 rounds_per_measurement(const executor& on) { return on.traits().shares_host_memory ? 10 : 20; }

face_symmetries in_order_of(const sdp_frame& frame, face_symmetries symmetries) {
  if (frame.transposed) std::swap(symmetries[0], symmetries[1]);
  return symmetries;
}

/// The mean of all permutations' matrices.
std::vector<float> barycentre(const sdp_frame& frame) {
  const i64 n = frame.n;
  std::vector<float> matrix(n * n * n * n);
  for (i64 line = 0; line < n * n * n; ++line) {
    const i64 i = line / n / n;
    const i64 k = line / n % n;
    const float share =
        frame.weights[i] * frame.weights[k] / static_cast<float>(i == k ? n : n * (n - 1));
    std::fill_n(&matrix[line * n], n, i == k ? 0 : share);
    matrix[line * n + line % n] = i == k ? share : 0;
  }
  return matrix;
}

}  // namespace

sdp_splitting::sdp_splitting(const executor& on, const partial_qap& qap, sdp_point start,
                             face_symmetries symmetries)
    : on_(on),
      qap_(qap),
      kernels_(kernels_for<sdp_kernels>(on)),
      frame_(std::move(start.frame)),
      symmetries_(std::move(symmetries)),
      face_(on, frame_.weights, in_order_of(frame_, symmetries_)),
      weights_(on, frame_.weights),
      costs_(on, frame_.float_costs(qap)),
      state_(on, start.state.empty() ? barycentre(frame_) : std::exchange(start.state, {})),
      primal_(on, costs_.size()),
      work_(on, costs_.size()),
      levels_(on, frame_.n * frame_.n),
      measures_(on, levels_.size()) {
  levels_.clear();
  const float penalty =
      start.penalty > 0 ? start.penalty : static_cast<float>(first_penalty * qap.n);
  arrays_ = {qap.n,         penalty,        costs_.data(), weights_.data(),
             state_.data(), primal_.data(), work_.data(),  levels_.data()};
}

/// Seven arrays of floats, and two more for signs. A certificate needs five on the host, three for
/// the eigensolver, and then the remainder and the factor in 8-byte entries.
memory_need sdp_splitting::memory(const executor& on, int n) {
  const double array = std::pow(n, 4) * sizeof(float);
  const bool shared = on.traits().shares_host_memory;
  return {(shared ? 7 : 13) * array + 16 * std::pow(n, 3) * sizeof(double),
          (shared ? 7 : 9) * array};
}

bool sdp_splitting::round() {
  kernels_.project_blocks(on_, arrays_);
  face_.project(arrays_.work, precision_);
  const bool measured = ++rounds_ % rounds_per_measurement(on_) == 0;
  const float penalty_ratio = measured ? measure() : 1;
  const stop_scope unstoppable({});
  kernels_.advance(on_, {levels_.size(), levels_.size()}, {arrays_, relaxation, penalty_ratio});
  arrays_.penalty /= penalty_ratio;
  return measured;
}

/// Returns the factor by which to divide the penalty, so that the primal and the dual move alike.
float sdp_splitting::measure() {
  if (estimates_.empty()) {
    for (buffer<float>* last : {&last_primal_, &last_dual_}) {
      *last = buffer<float>(on_, costs_.size());
      last->clear();
    }
  }
  kernels_.measure(on_, arrays_, last_primal_.data(), last_dual_.data(), measures_.local());
  double least = 0;
  double primal_change = 0;
  double dual_change = 0;
  for (const block_measures& block : measures_.fetch()) {
    least += block.least;
    primal_change += block.primal_change;
    dual_change += block.dual_change;
  }
  estimates_.push_back(static_cast<double>(qap_.constant) + frame_.offset() + frame_.unit * least);
  const bool moved = primal_change > 0 && dual_change > 0;
  if (estimates_.size() < 2 || !moved) return 1;
  if (estimates_.back() - estimates_.end()[-2] < coarse_gain * spread())
    precision_ = sign_precision::single;
  const double ratio = std::sqrt(dual_change / primal_change) / arrays_.penalty;
  const double factor =
      std::sqrt(std::clamp(ratio / std::clamp(ratio, low_ratio, high_ratio), 0.25, 2.0));
  const double settled =
      std::min(std::pow(settling_rounds / static_cast<double>(rounds_), 1.5), 1.0);
  const double lowest =
      std::min<double>(std::max(first_penalty * settled, least_penalty) * qap_.n, arrays_.penalty);
  return static_cast<float>(
      arrays_.penalty /
      std::clamp(factor * arrays_.penalty, lowest, std::max(greatest_penalty * qap_.n, lowest)));
}

double sdp_splitting::recent_gain(double share) const {
  const i64 recent = std::max<i64>(std::llround(share * static_cast<double>(estimates_.size())), 1);
  if (std::ssize(estimates_) <= recent) return infinity<double>;
  return std::abs(*std::max_element(estimates_.end() - recent, estimates_.end()) -
                  *std::max_element(estimates_.begin(), estimates_.end() - recent));
}

double sdp_splitting::spread() const {
  return std::max(
      std::abs(estimates_.back() - static_cast<double>(qap_.constant) - frame_.offset()),
      frame_.unit);
}

std::optional<sdp_proof> sdp_splitting::certify(const run_clock& clock) {
  if (!on_.traits().shares_host_memory)
    return sdp_splitting(on_.host(), qap_, point(false), symmetries_).certify(clock);
  kernels_.project_blocks(on_, arrays_);
  return prove_by_squares(on_, qap_, frame_, arrays_, face_.project_and_factor(arrays_.work),
                          clock);
}

sdp_point sdp_splitting::point(bool with_primal) const {
  if (with_primal) kernels_.project_blocks(on_, arrays_);
  return {frame_, arrays_.penalty, state_.to_host(),
          with_primal ? primal_.to_host() : std::vector<float>()};
}

}  // namespace admit::detail
