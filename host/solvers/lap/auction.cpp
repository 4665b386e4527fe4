#include "solvers/lap/auction.hpp"

#include <cmath>
#include <numeric>
#include "runtime/run_clock.hpp"

namespace admit::detail {
namespace {

/// ε starts and ends at about this share of the width of a list of candidates.
constexpr int steps_per_span = 32;
/// Reading a row again counts as this many bids, and a phase drags on once it has read n rows.
constexpr i64 bids_per_read = 32;
constexpr int most_raises = 24;
constexpr int longest_bid = 1024;

template <class Wide>
Wide power_of_two_below(Wide value) {
  return static_cast<Wide>(std::exp2(std::floor(std::log2(static_cast<double>(value)))));
}

/// ε is a power of two and no finer than the costs' last digit, so that sums stay as exact as they
/// would be without an auction.
template <class Wide>
class auction {
 public:
  explicit auction(candidate_graph<Wide>& graph)
      : graph_(graph), n_(graph.source.shape.rows), owner_(n_) {}

  void run() {
    const auto [span, size] = typical_row();
    if (span <= 0) return;
    Wide finest = 1;
    if constexpr (!std::is_integral_v<Wide>)
      finest = std::max(power_of_two_below(size) * 0x1p-52, 0x1p-1022);
    epsilon_ = std::max(power_of_two_below(span) / steps_per_span, finest);
    for (bool first = true; phase(first); first = false) {
      if (epsilon_ <= finest || epsilon_ * steps_per_span <= typical_row().first) return;
      epsilon_ = std::max(epsilon_ / 8, finest);
    }
  }

 private:
  /// Over a sample of the rows: the median width of a list of candidates, and size of its costs.
  std::pair<Wide, Wide> typical_row() {
    std::vector<Wide> spans;
    std::vector<Wide> sizes;
    for (int i = 0; i < n_; i += 1 + n_ / 24) {
      const auto best = graph_.rank(i);
      Wide worst = best.first;
      graph_.for_each(i, [&](int /*j*/, Wide reduced) { worst = std::max(worst, reduced); });
      if (worst == best.first) continue;
      spans.push_back(worst - best.first);
      sizes.push_back(std::max(std::abs(best.first), std::abs(worst)));
    }
    if (spans.empty()) return {};
    for (auto* values : {&spans, &sizes})
      std::ranges::nth_element(*values, values->begin() + std::ssize(*values) / 2);
    return {spans[spans.size() / 2], sizes[sizes.size() / 2]};
  }

  /// Assigns all rows, or gives up. The first phase finds the scale: it raises ε for as long as it
  /// drags on.
  bool phase(bool first) {
    std::ranges::fill(owner_, -1);
    bidders_.resize(n_);
    std::iota(bidders_.begin(), bidders_.end(), 0);
    const i64 patience = (first ? 1 : 64) * bids_per_read * n_;
    effort_ = 0;
    for (int raises = 0; !bidders_.empty();) {
      throw_if_stopped();

      std::swap(bidders_, turn_);
      bidders_.clear();
      for (std::size_t at = 0; at < turn_.size(); ++at) {
        if (at + 2 < turn_.size()) graph_.prefetch(turn_[at + 2]);
        if (!bid(turn_[at])) return false;
        graph_.source.spend(1);
        if (++effort_ < patience) continue;
        if (!first || ++raises > most_raises || epsilon_ > graph_.source.rules.limit / 16)
          return false;
        epsilon_ *= 4;
        effort_ = 0;
      }
      if (!serve_waiting()) return false;
    }
    return true;
  }

  /// A row whose candidates have all sunk under its floor waits to be read again.
  bool bid(int i) {
    const auto best = graph_.rank(i);
    if (best.first - epsilon_ <= graph_.floor(i)) return take(i, best);
    waiting_.push_back(i);
    return std::ssize(waiting_) < graph_.source.batch() || serve_waiting();
  }

  bool serve_waiting() {
    effort_ += std::ssize(waiting_) * bids_per_read;
    graph_.source.spend(std::ssize(waiting_) * bids_per_read);
    if (!waiting_.empty()) graph_.refresh(waiting_);
    const bool served =
        std::ranges::all_of(waiting_, [&](int i) { return take(i, graph_.rank(i)); });
    waiting_.clear();
    return served;
  }

  /// A bid is capped, or one big-M cost as a row's second choice would leave the duals no digits.
  bool take(int i, const typename candidate_graph<Wide>::ranking& best) {
    if (best.column < 0 || graph_.v[best.column] < -graph_.source.rules.limit) return false;
    const Wide margin =
        std::min({best.second, graph_.floor(i), best.first + graph_.source.rules.limit}) -
        best.first;
    graph_.v[best.column] -=
        epsilon_ +
        (margin / longest_bid >= epsilon_ ? longest_bid * epsilon_ : std::max<Wide>(margin, 0));
    if (const int outbid = std::exchange(owner_[best.column], i); outbid >= 0)
      bidders_.push_back(outbid);
    return true;
  }

  candidate_graph<Wide>& graph_;
  int n_;
  Wide epsilon_ = 0;
  i64 effort_ = 0;
  std::vector<i32> owner_;
  std::vector<i32> bidders_;
  std::vector<i32> turn_;
  std::vector<i32> waiting_;
};

}  // namespace

template <class Wide>
void estimate_duals(candidate_graph<Wide>& graph) {
  auction<Wide>(graph).run();
}
template void estimate_duals(candidate_graph<i64>&);
template void estimate_duals(candidate_graph<double>&);

}  // namespace admit::detail
