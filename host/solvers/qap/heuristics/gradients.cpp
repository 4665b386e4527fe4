#include "solvers/qap/heuristics/gradients.hpp"

#include <algorithm>
#include <array>

#include "kernels/dense/matrices.hpp"
#include "runtime/parallel.hpp"

namespace admit::detail {
namespace {

/// A full matrix is multiplied row by row if both degrees together are below n over this.
constexpr double least_degree_share = 10;

constexpr i64 strip = 16;

/// Adds flows · matrix · distances' to some strips of rows. A strip is transposed between the two
/// products, so that both run along vectors.
void add_strips(const float_matrix& flows, std::span<const float> matrix,
                const float_matrix& distances, i64 first, i64 last, std::span<float> out) {
  const i64 n = flows.n;
  std::vector<float> mixed(n);
  std::vector<std::array<float, strip>> transposed(n);
  for (i64 top = first * strip; top < last * strip; top += strip) {
    const i64 height = std::min(strip, n - top);
    for (i64 i = 0; i < height; ++i) {
      std::ranges::fill(mixed, 0);
      flows.for_each_in_row(top + i, [&](i64 k, float flow) {
        const float* row = &matrix[k * n];
        for (i64 l = 0; l < n; ++l) mixed[l] += flow * row[l];
      });
      for (i64 l = 0; l < n; ++l) transposed[l][i] = mixed[l];
    }
    for (i64 j = 0; j < n; ++j) {
      std::array<float, strip> sums{};
      distances.for_each_in_row(j, [&](i64 l, float distance) {
#pragma GCC unroll 4
        for (i64 i = 0; i < strip; ++i) sums[i] += distance * transposed[l][i];
      });
      for (i64 i = 0; i < height; ++i) out[(top + i) * n + j] += sums[i];
    }
  }
}

std::vector<float> column_sums(const float_matrix& matrix) {
  std::vector<float> sums(matrix.n);
  for (i64 k = 0; k < matrix.n; ++k) matrix.add_row(k, 1, sums.data());
  return sums;
}

}  // namespace

gradient_maker::gradient_maker(const executor& on, const matching_costs& costs)
    : on_(on), costs_(costs), n_(costs.n), by_rows_(costs.prefers_rows()) {
  if (costs.flows[0].dense.empty() || costs.distances[0].dense.empty() ||
      !has_dense_kernels(on.host())) {
    by_rows_ = true;
    return;
  }
  for (std::size_t term = 0; term < costs.flows.size(); ++term) {
    flows_.emplace_back(on, costs.flows[term].dense);
    distances_.emplace_back(on, costs.distances[term].dense);
  }
  factor_ = mirrored_buffer<float>(on, n_ * n_);
}

void gradient_maker::start(std::span<float> out) const {
  if (costs_.linear.empty()) std::ranges::fill(out, 0);
  std::ranges::copy(costs_.linear, out.begin());
}

void gradient_maker::at_barycentre(std::span<float> out) const {
  start(out);
  for (std::size_t term = 0; term < costs_.flows.size(); ++term) {
    const std::vector<float> down = column_sums(costs_.flows[term]);
    const std::vector<float> across = column_sums(costs_.distances[term]);
    for (i64 i = 0; i < n_; ++i) {
      const float share = down[i] / static_cast<float>(n_);
      for (i64 j = 0; j < n_; ++j) out[i * n_ + j] += share * across[j];
    }
  }
}

void gradient_maker::add_product(std::size_t term, std::span<float> out) const {
  const bool shared = on_.traits().shares_host_memory;
  const buffer<float> copy(on_, shared ? std::span<const float>() : out);
  multiply<float>(on_, {n_,
                        n_,
                        n_,
                        {flows_[flows_.size() - 1 - term].data(), n_},
                        {factor_.local(), n_},
                        shared ? out.data() : copy.data(),
                        1,
                        1});
  copy.download(out.data());
}

void gradient_maker::at_permutation(std::span<const i32> p, std::span<float> out) const {
  start(out);
  for (std::size_t term = 0; term < costs_.flows.size(); ++term) {
    const float_matrix& distances = costs_.distances[term];
    if (!by_rows_) {
      for (i64 k = 0; k < n_; ++k)
        std::copy_n(&distances.dense[p[k] * n_], n_, factor_.host() + k * n_);
      factor_.upload(n_ * n_);
      add_product(term, out);
      continue;
    }
    const float_matrix& flows = costs_.flows[costs_.flows.size() - 1 - term];
    parallel_for(on_.threads(), n_, static_cast<i64>(flows.degree() * distances.degree()),
                 [&](i64 first, i64 last) {
                   for (i64 i = first; i < last; ++i)
                     flows.for_each_in_row(i, [&](i64 k, float flow) {
                       distances.add_row(p[k], flow, &out[i * n_]);
                     });
                 });
  }
}

void gradient_maker::at_matrix(std::span<const float> matrix, std::span<float> out) const {
  start(out);
  const bool by_rows = flows_.empty() || least_degree_share * (costs_.flows[0].degree() +
                                                               costs_.distances[0].degree()) <
                                             static_cast<double>(n_);
  const local_input<float> local(on_, by_rows ? std::span<const float>() : matrix);
  for (std::size_t term = 0; term < costs_.flows.size(); ++term) {
    if (!by_rows) {
      multiply<float>(
          on_, {n_, n_, n_, {local.data(), n_}, {distances_[term].data(), n_}, factor_.local()});
      add_product(term, out);
      continue;
    }
    const std::size_t transposed = costs_.flows.size() - 1 - term;
    const float_matrix& flows = costs_.flows[transposed];
    const float_matrix& distances = costs_.distances[transposed];
    parallel_for(
        on_.threads(), ceil_div(n_, strip),
        static_cast<i64>(flows.degree() + distances.degree()) * n_ * strip / 4,
        [&](i64 first, i64 last) { add_strips(flows, matrix, distances, first, last, out); });
  }
}

}  // namespace admit::detail
