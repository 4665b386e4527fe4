#include "support/qaps.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace admit::test {
namespace {

template <class T>
class qap_maker {
 public:
  qap_maker(int n, rng& random, T greatest)
      : n_(n),
        roll_(random),
        goal_(random.chance(0.3) ? sense::maximize : sense::minimize),
        least_(random.chance(0.5) ? -greatest : 0),
        greatest_(greatest),
        forbidden_(random.chance(0.3) ? random.between(0.0, 0.5) : 0) {}

  small_qap lawler() {
    const std::vector<T> d = with_forbidden(n_ * n_ * n_ * n_, forbidden_ / 3);
    std::vector<long double> exact(d.size());
    std::ranges::transform(d, exact.begin(), widened);
    return {qap_problem::lawler(host_view(d.data(), n_, n_, n_, n_)), goal_, exact};
  }

  small_qap koopmans_beckmann() {
    const std::vector<T> a = matrix();
    const std::vector<T> b = matrix();
    const std::int64_t side = roll_.chance(0.5) ? n_ : 0;
    const std::vector<T> linear = with_forbidden(side * side, forbidden_);
    std::vector<long double> d;
    for (std::int64_t block = 0; block < n_ * n_; ++block) {
      for (std::int64_t entry = 0; entry < n_ * n_; ++entry) {
        d.push_back(widened(a[block / n_ * n_ + entry / n_]) * b[block % n_ * n_ + entry % n_]);
        if (entry == block && side > 0) d.back() += widened(linear[block]);
      }
    }
    return {qap_problem::koopmans_beckmann(host_view(a.data(), n_, n_), host_view(b.data(), n_, n_),
                                           host_view(linear.data(), side, side)),
            goal_, d};
  }

 private:
  static long double widened(T cost) {
    return std::abs(cost) == infinity<T> ? infinity<long double> : cost;
  }

  std::vector<T> with_forbidden(std::int64_t count, double share) {
    std::vector<T> costs = roll_.values(count, least_, greatest_);
    for (T& cost : costs) {
      if (roll_.chance(share)) cost = goal_ == sense::minimize ? infinity<T> : -infinity<T>;
    }
    return costs;
  }

  std::vector<T> matrix() {
    std::vector<T> m = roll_.values(n_ * n_, least_, greatest_);
    const bool symmetric = roll_.chance(0.5);
    const bool hollow = roll_.chance(0.5);
    for (std::int64_t p = 0; p < n_; ++p) {
      if (hollow) m[p * n_ + p] = 0;
      for (std::int64_t q = 0; symmetric && q < p; ++q) m[q * n_ + p] = m[p * n_ + q];
    }
    return m;
  }

  std::int64_t n_;
  rng& roll_;
  sense goal_;
  T least_;
  T greatest_;
  double forbidden_;
};

}  // namespace

std::optional<long double> small_qap::value(const std::vector<std::int32_t>& p) const {
  const std::int64_t n = problem.size();
  long double sum = 0;
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) sum += d[((i * n + p[i]) * n + k) * n + p[k]];
  }
  return std::isfinite(sum) ? std::optional(sum) : std::nullopt;
}

std::optional<long double> small_qap::optimum() const {
  std::optional<long double> best;
  for_each_permutation(problem.size(), [&](const auto& p) {
    const auto found = value(p);
    if (found && (!best || (sense == sense::minimize ? *found < *best : *found > *best)))
      best = found;
  });
  return best;
}

small_qap symmetric_qap(int rows, int columns, std::uint64_t seed) {
  rng random(seed);
  const int n = rows * columns;
  const sense goal = random.chance(0.5) ? sense::minimize : sense::maximize;
  const std::vector<std::int64_t> drawn = random.values<std::int64_t>(std::int64_t{n} * n, 0, 9);
  std::vector<std::int64_t> a;
  std::vector<std::int64_t> b;
  for (int at = 0; at < n * n; ++at) {
    const auto [p, q] = std::div(at, n);
    a.push_back(p == q ? 0 : drawn[std::max(p, 1) * n + std::max(q, 1)]);  // 0 and 1 are twins.
    b.push_back(std::abs(p / columns - q / columns) + std::abs(p % columns - q % columns));
  }
  // The last facility may be kept out of the grid's two top corners.
  std::vector<std::pair<int, int>> forbidden;
  if (random.chance(0.5)) forbidden = {{n - 1, 0}, {n - 1, columns - 1}};
  std::vector<long double> d;
  for (int block = 0; block < n * n; ++block) {
    const bool is_forbidden = std::ranges::count(forbidden, std::pair(block / n, block % n)) > 0;
    for (int entry = 0; entry < n * n; ++entry)
      d.push_back(is_forbidden ? infinity<long double>
                               : a[block / n * n + entry / n] * b[block % n * n + entry % n]);
  }
  return {qap_problem::koopmans_beckmann(host_view(std::as_const(a).data(), n, n),
                                         host_view(std::as_const(b).data(), n, n))
              .restricted({}, forbidden),
          goal, d};
}

small_qap random_qap(int n, std::uint64_t seed) {
  rng random(seed);
  const auto make = [&](auto greatest) {
    qap_maker maker(n, random, greatest);
    return random.chance(0.3) ? maker.lawler() : maker.koopmans_beckmann();
  };
  const int size = random.between(0, 3);
  if (random.chance(0.3)) return make(std::array{1e-90, 1.0, 100.0, 1e90}.at(size));
  return make(std::array<std::int64_t, 4>{1, 9, 1000, 5'000'000}.at(size));
}

}  // namespace admit::test
