#include "model/spectral_leaders.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "base/digits.hpp"
#include "base/exact_products.hpp"
#include "model/fixed_point.hpp"
#include "runtime/parallel.hpp"
#include "runtime/run_clock.hpp"

// No sum here can overflow: n < 2¹⁵, and the checks of range say what else that needs.

namespace admit::detail {
namespace {

constexpr i64 spectral_one = i64{1} << spectral_bits;
constexpr int square_bits = 2 * spectral_bits;
constexpr i64 greatest_defect = i64{1} << 44;
constexpr int greatest_tangent_exponent = 38;
constexpr i64 rows_at_once = 16;

i128 root_above(i128 square) {
  auto root = static_cast<i128>(std::sqrt(static_cast<long double>(square)));
  while (root * root < square) ++root;
  return root;
}

i128 absolute(i128 value) { return value < 0 ? -value : value; }

template <class T>
bool are_within(const std::vector<T>& values, i64 size, i64 most) {
  return std::ssize(values) == size &&
         std::ranges::all_of(values, [&](T x) { return x >= -most && x <= most; });
}

/// Calls `visit(i, j, product)` for the rows of two matrices; with `lower`, only for j ≤ i. One
/// thread makes all the calls of one i.
template <class A, class B, class Visit>
void row_products(int threads, const std::vector<A>& a, const std::vector<B>& b, i64 length,
                  bool lower, Visit visit) {
  const i64 rows = std::ssize(a) / length;
  parallel_for(threads, ceil_div(rows, rows_at_once), rows_at_once * std::ssize(b),
               [&](i64 first, i64 last) {
                 for (i64 i = first * rows_at_once; i < last * rows_at_once; i += rows_at_once) {
                   const i64 end = std::min(i + rows_at_once, rows);
                   for_each_row_product<i128>(a.data(), i, end, b.data(),
                                              lower ? end : std::ssize(b) / length, length,
                                              [&](i64 row, i64 j, i128 product) {
                                                if (!lower || j <= row) visit(row, j, product);
                                              });
                 }
               });
}

i128 norm_of(const std::vector<i128>& squares) {
  return root_above(std::accumulate(squares.begin(), squares.end(), i128{0}));
}

/// ⌊sign · value · 2^exponent⌋ within ±2⁴⁰, and whether that is exact.
template <class T>
std::pair<i64, bool> scaled_down(T value, int sign, int exponent) {
  constexpr int most_bits = 40;
  binary_number x = binary_of(value);
  x.mantissa *= sign;
  if (x.top_place() + exponent > most_bits) return {i64{1} << most_bits, false};
  return {x.above(-exponent), x.mantissa == 0 || x.lowest_place() + exponent >= 0};
}

}  // namespace

rounded_factor::rounded_factor(const qap_storage& problem, bool is_b, sense goal, int exponent)
    : problem_(problem), is_b_(is_b), sign_(is_b ? 1 : sign_of(goal)), exponent_(exponent) {}

void rounded_factor::for_each_row(
    const std::function<void(i64, std::span<const i64>, std::span<const i64>, i64)>& visit) const {
  const i64 n = problem_.n;
  const bool symmetric = problem_.symmetric[is_b_ ? 1 : 0];
  const auto visit_rows = [&]<class T>(const qap_arrays<T>& arrays) {
    const compressed_rows<T>& sparse = arrays.sparse[is_b_ ? 1 : 0];
    const compressed_rows<T> transpose =
        sparse.exists() && !symmetric ? sparse.transposed() : compressed_rows<T>();
    std::vector<i64> row(n);
    std::vector<i64> column(symmetric ? 0 : n);
    for (i64 i = 0; i < n; ++i) {
      throw_if_stopped();
      const auto into = [&](std::vector<i64>& halves, i64& rounded) {
        std::ranges::fill(halves, 0);
        return [&](i64 k, T entry) {
          if (k == i || entry == 0) return;
          const auto [half, exact] = scaled_down(entry, sign_, exponent_ - 1);
          halves[k] = half;
          rounded += exact ? 0 : 1;
        };
      };
      std::array<i64, 2> rounded{};
      arrays.for_each_in_row(is_b_, n, i, into(row, rounded[0]));
      const auto put = into(column, rounded[1]);
      if (transpose.exists()) transpose.for_each_in_row(i, put);
      for (i64 k = 0; !symmetric && !transpose.exists() && k < n; ++k)
        put(k, arrays.entry(is_b_, n, k, i));
      visit(i, row, symmetric ? row : column, rounded[0]);
    }
  };
  std::visit(visit_rows, problem_.arrays);
}

spectral_leaders::spectral_leaders(const qap_storage& problem, const qap_certificate& certificate,
                                   int threads)
    : problem_(problem),
      certificate_(certificate),
      proof_(*certificate.spectral),
      n_(problem.n),
      rank_(std::ssize(proof_.a.eigenvalues)),
      threads_(threads) {
  check_shapes();
  if (fault_.empty()) a_ = measure(proof_.a, false);
  if (fault_.empty()) b_ = measure(proof_.b, true);
  if (!fault_.empty()) return;
  constant_ = -(a_.rounding * (b_.plain + b_.rounding) + b_.rounding * a_.plain +
                a_.skew * b_.skew + a_.residual * b_.shifted + a_.model * b_.residual);
  add_eigenvalues(proof_.a, b_.defect);
  add_eigenvalues(proof_.b, a_.defect);
  add_tangents();
}

void spectral_leaders::require(bool holds, const char* otherwise) {
  if (!holds && fault_.empty()) fault_ = otherwise;
}

void spectral_leaders::check_shapes() {
  require(problem_.form == qap_form::koopmans_beckmann, "a spectral proof needs two matrices");
  for (const spectral_factor* factor : {&proof_.a, &proof_.b}) {
    require((rank_ == 0 || rank_ == n_ - 1) && factor->exponent >= -greatest_exponent &&
                factor->exponent <= greatest_exponent &&
                are_within(factor->shifts, n_, spectral_one) &&
                are_within(factor->diagonal, n_, spectral_one) &&
                are_within(factor->eigenvalues, rank_, spectral_one) &&
                are_within(factor->eigenvectors, rank_ * n_, spectral_one) &&
                are_within(factor->duals, rank_, greatest_total),
            "a factor of its spectral proof has the wrong size, or a number out of range");
  }
  require((proof_.tangents.empty() ||
           are_within(proof_.tangents, rank_ * rank_, i64{1} << tangent_bits)) &&
              proof_.tangent_exponent >= 0 && proof_.tangent_exponent <= greatest_tangent_exponent,
          "its tangents have the wrong size, or a number out of range");
}

spectral_leaders::measures spectral_leaders::measure(const spectral_factor& factor, bool is_b) {
  measures found{std::vector<i64>(n_), std::vector<i64>(n_)};
  std::vector<i64> shifted(rank_ > 0 ? n_ * n_ : 0);
  const auto take_row = [&](i64 i, std::span<const i64> row, std::span<const i64> column,
                            i64 rounded) {
    found.rounding += rounded;
    for (i64 k = 0; k < n_; ++k) {
      const i64 plain = row[k] + column[k];
      const i64 entry = k == i ? factor.diagonal[i] : plain;
      const i64 rest = entry - factor.shifts[i] - factor.shifts[k];
      found.sums[i] += entry;
      found.shifted_sums[i] += rest;
      found.plain += i128{plain} * plain;
      found.skew += i128{row[k] - column[k]} * (row[k] - column[k]);
      found.shifted += i128{rest} * rest;
      if (rank_ > 0) shifted[i * n_ + k] = rest;
    }
    require(std::ranges::all_of(row, [](i64 half) { return std::abs(half) <= spectral_one; }),
            "its spectral proof scales a matrix too far");
  };
  rounded_factor(problem_, is_b, certificate_.sense, factor.exponent).for_each_row(take_row);
  found.rounding = 2 * root_above(found.rounding);
  found.skew = problem_.symmetric[is_b ? 1 : 0] ? 0 : root_above(found.skew) + found.rounding;
  found.plain = root_above(found.plain);
  found.residual = found.shifted = root_above(found.shifted);
  if (rank_ == 0 || !fault_.empty()) return found;

  const std::vector<i32> vectors = transposed<i32>(factor.eigenvectors, rank_, n_);
  std::vector<i64> weighted(vectors.size());
  for (i64 at = 0; at < n_ * rank_; ++at)
    weighted[at] = i64{vectors[at]} * factor.eigenvalues[at % rank_];
  std::vector<i128> model(n_);
  std::vector<i128> residual(n_);
  std::vector<i128> defect(n_);
  std::atomic<bool> orthonormal = true;
  row_products(threads_, weighted, vectors, rank_, true, [&](i64 i, i64 k, i128 product) {
    const i128 entry = product >> square_bits;
    const i128 rest = shifted[i * n_ + k] - entry;
    model[i] += (i == k ? 1 : 2) * entry * entry;
    residual[i] += (i == k ? 1 : 2) * rest * rest;
  });
  row_products(threads_, vectors, vectors, rank_, true, [&](i64 i, i64 k, i128 product) {
    const i64 one = i64{1} << square_bits;
    const i128 error = clamped<i128>(product - (i == k ? one : 0) + one / n_, greatest_defect);
    if (absolute(error) == greatest_defect) orthonormal = false;
    defect[i] += (i == k ? 1 : 2) * error * error;
  });
  require(orthonormal, "the eigenvectors of its spectral proof are not orthonormal");
  // Rounding the n² entries down changed either norm by less than n.
  found.model = norm_of(model) + n_;
  found.residual = norm_of(residual) + n_;
  found.defect = norm_of(defect);
  return found;
}

/// The squares of one eigenvector's row, or column, add up to its squared length, up to the defect.
void spectral_leaders::add_eigenvalues(const spectral_factor& factor, i128 other_defect) {
  for (i64 p = 0; p < rank_; ++p) {
    i64 sum = 0;
    i128 length = 0;
    for (const i64 entry : std::span(factor.eigenvectors).subspan(p * n_, n_)) {
      sum += entry;
      length += i128{entry} * entry;
    }
    require(sum == 0 && length <= i128{2} << square_bits,
            "an eigenvector of its spectral proof is too long, or does not add up to 0");
    if (!fault_.empty()) return;
    const i128 share = factor.duals[p] * length >> square_bits;
    constant_ += share - ((absolute(share) + 1) * other_defect >> square_bits) - 1;
  }
}

/// A square with the weight w is at least its tangent: w z² ≥ 2 h z - h² / w.
void spectral_leaders::add_tangents() {
  const auto& [a, b, tangents, exponent] = proof_;
  for (i64 at = 0; at < rank_ * rank_; ++at) {
    const i64 p = at / rank_;
    const i64 q = at % rank_;
    const i128 weight = i128{a.eigenvalues[p]} * b.eigenvalues[q] - a.duals[p] - b.duals[q];
    const i128 slope = tangents.empty() ? 0 : tangents[at] * (i128{1} << exponent);
    require(absolute(slope) <= weight, "a square of its spectral proof has too small a weight");
    if (!fault_.empty()) return;
    if (slope != 0) constant_ -= (slope * slope + weight - 1) / weight;
  }
  if (tangents.empty() || !fault_.empty()) return;
  std::vector<i64> half_done(n_ * rank_);
  std::atomic<bool> fits = true;
  row_products(threads_, transposed<i32>(a.eigenvectors, rank_, n_),
               transposed<i32>(tangents, rank_, rank_), rank_, false,
               [&](i64 i, i64 q, i128 product) {
                 if (absolute(product) > greatest_total) fits = false;
                 half_done[i * rank_ + q] = static_cast<i64>(product);
               });
  require(fits, "its tangents are out of range");
  slopes_.resize(n_ * n_);
  row_products(threads_, half_done, transposed<i32>(b.eigenvectors, rank_, n_), rank_, false,
               [&, shift = square_bits - 1 - exponent](i64 i, i64 j, i128 product) {
                 slopes_[i * n_ + j] = product >> shift;
               });
}

void spectral_leaders::row(i64 i, std::span<i128> out) const {
  const int sign = sign_of(certificate_.sense);
  const int scale = certificate_.scale_exponent;
  const i128 share = constant_ / n_ - (constant_ % n_ < 0 ? 1 : 0);
  const auto fill = [&](const auto& arrays) {
    const auto diagonal = arrays.entry(false, n_, i, i);
    for (i64 j = 0; j < n_; ++j) {
      const i128 quadratic = share + (slopes_.empty() ? 0 : slopes_[i * n_ + j]) +
                             2 * i128{a_.shifted_sums[i]} * proof_.b.shifts[j] +
                             2 * i128{b_.sums[j]} * proof_.a.shifts[i] -
                             i128{proof_.a.diagonal[i]} * proof_.b.diagonal[j];
      out[j] = shifted_down(quadratic, scale - proof_.a.exponent - proof_.b.exponent);
      if (diagonal != 0)
        out[j] += scaled_product(diagonal, arrays.entry(true, n_, j, j), sign, scale);
      if (!arrays.linear.empty()) out[j] += scaled_cost(arrays.linear[i * n_ + j], sign, scale);
    }
  };
  std::visit(fill, problem_.arrays);
}

}  // namespace admit::detail
