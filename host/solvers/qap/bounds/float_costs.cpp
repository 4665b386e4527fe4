#include "solvers/qap/bounds/float_costs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/run_clock.hpp"
#include "solvers/qap/leaders.hpp"

namespace admit::detail {
namespace {

/// A cost above this many times n times the costliest finite pair is as good as forbidden. It is
/// cut off there, since a greater one would leave the duals beside it no digits.
constexpr double prohibitive = 16;

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// A matrix without its diagonal, less its median.
struct centred {
  template <class T>
  centred(const T* matrix, i64 size) : n(size), values(matrix, matrix + n * n) {
    std::vector<double> others;
    for (i64 at = 0; at < n * n; ++at) {
      if (at % (n + 1) != 0) others.push_back(values[at]);
    }
    centre = median(std::move(others));
    for (i64 at = 0; at < n * n; ++at) {
      values[at] = at % (n + 1) == 0 ? 0 : values[at] - centre;
      mean_size += std::abs(values[at]) / static_cast<double>(n * (n - 1));
      greatest = std::max(greatest, std::abs(values[at]));
    }
    if (mean_size == 0) mean_size = 1;
  }

  [[nodiscard]] double operator()(i64 p, i64 q) const { return values[p * n + q] / mean_size; }
  [[nodiscard]] bool symmetric() const {
    for (i64 at = 0; at < n * n; ++at) {
      if (values[at] != values[at % n * n + at / n]) return false;
    }
    return true;
  }

  i64 n;
  std::vector<double> values;
  double centre = 0;
  double mean_size = 0;
  double greatest = 0;
};

/// These two fill in all but the leaders, and return the size of the costliest pair, in floats.
template <class T>
double load_pairs(const product_costs<T>& costs, i64 /*forbidden*/, const rlt1_layout& layout,
                  float_costs& out) {
  const int n = layout.n;
  const centred a(costs.a, n);
  const centred b(costs.b, n);
  // With one symmetric matrix, a(i, k) b(j, l) + a(k, i) b(l, j) is a single product.
  const bool single = a.symmetric() || b.symmetric();
  out.terms = single ? 1 : 2;
  out.unit = 2 * a.mean_size * b.mean_size;
  out.flows.resize(out.terms * layout.square_size());
  out.distances.resize(out.flows.size());
  for (int p = 0; p < n; ++p) {
    for (int q = 0; q < n; ++q) {
      for (int term = 0; term < out.terms; ++term) {
        const auto pick = [&](const centred& m) {
          if (single) return (m(p, q) + m(q, p)) / 2;
          return term == 0 ? m(p, q) : m(q, p);
        };
        const i64 first = term * layout.square_size();
        out.flows[first + layout.plain(p, q)] = static_cast<float>(pick(a) / (single ? 1 : 2));
        out.distances[first + layout.tiled(q, p)] = static_cast<float>(pick(b));
      }
      if (p == q) continue;
      out.row_offsets[p * n + q] = static_cast<double>(costs.a[p * n + q]) * b.centre;
      out.column_offsets[p * n + q] = a.centre * b.values[p * n + q];
    }
  }
  return std::max(1.0, 2 * a.greatest * b.greatest / out.unit);
}

/// Calls `visit(i, j, k, l, cost)` for the pairs, with an infinite cost for a forbidden one.
template <class Visit>
void for_each_pair(const array_costs& costs, i64 forbidden, Visit visit) {
  const int n = costs.n;
  for (int block = 0; block < n * n; ++block) {
    const int i = block / n;
    const int j = block % n;
    throw_if_stopped();
    for (int k = 0; k < n; ++k) {
      const auto line = costs.line_at(i, j, k);
      for (int l = 0; k != i && l < n; ++l) {
        if (l == j) continue;
        const bool allowed = std::max(line.entry(l), line.complement(l)) < forbidden;
        const auto cost = static_cast<double>(line.entry(l) + line.complement(l));
        visit(i, j, k, l, allowed ? cost : infinity<double>);
      }
    }
  }
}

double load_pairs(const array_costs& costs, i64 forbidden, const rlt1_layout& layout,
                  float_costs& out) {
  const int n = layout.n;
  std::vector<double> sample;
  for_each_pair(costs, forbidden, [&](int i, int j, int k, int l, double cost) {
    if ((i + j + k + l) % n == 0 && std::isfinite(cost)) sample.push_back(cost);
  });
  const double centre = median(std::move(sample));
  double sum = 0;
  double count = 0;
  double greatest = 0;
  for_each_pair(costs, forbidden, [&](int, int, int, int, double cost) {
    if (!std::isfinite(cost)) return;
    sum += std::abs(cost - centre);
    count += 1;
    greatest = std::max(greatest, std::abs(cost - centre));
  });
  out.unit = sum > 0 ? sum / count : std::max(1.0, std::abs(centre));
  greatest = std::max(1.0, greatest / out.unit);

  out.pairs.resize(n * layout.cube_size());
  for_each_pair(costs, forbidden, [&](int i, int j, int k, int l, double cost) {
    out.pairs[i * layout.cube_size() + layout.tiled(k, l, j)] =
        static_cast<float>(std::min((cost - centre) / out.unit, prohibitive * n * greatest));
    out.row_offsets[i * n + k] = centre / 2;
  });
  return greatest;
}

/// Keeps only the reduced costs of the leaders.
void load_leaders(const executor& host, const std::vector<i64>& exact, double most,
                  const rlt1_layout& layout, float_costs& out) {
  const int n = layout.n;
  // The offsets add the same to a whole row or column of leaders, so the reduced costs ignore them.
  const std::vector<i64> reduced_leaders = solve_leader_matrix(host, exact, n).reduced_leaders;
  out.leaders.resize(layout.square_size());
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      const auto reduced = static_cast<double>(reduced_leaders[i * n + j]);
      out.leaders[layout.plain(i, j)] = static_cast<float>(std::min(reduced / out.unit, most));
    }
  }
}

}  // namespace

float_costs to_floats(const executor& on, const fixed_costs& costs, const rlt1_layout& layout) {
  float_costs out;
  out.row_offsets.resize(costs.leaders().size());
  out.column_offsets.resize(costs.leaders().size());
  const double max_cost = std::visit(
      [&](const auto& entries) { return load_pairs(entries, costs.limit(), layout, out); },
      costs.host());
  load_leaders(on.host(), costs.leaders(), prohibitive * layout.n * max_cost, layout, out);
  return out;
}

}  // namespace admit::detail
