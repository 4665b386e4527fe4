/// The linear problem that a spectral proof leaves of a QAP, in exact integers.
/// docs/certificates.md derives it. The checker and the solver both evaluate a proof here, so
/// nothing that an eigensolver returned is trusted. O(n³) time with eigenvectors, and O(n²)
/// without.
#pragma once

#include <functional>
#include <span>

#include "admit/certificate.hpp"
#include "model/qap_storage.hpp"

namespace admit::detail {

/// Eigenvectors count units of 2^-this. No number in a factor is greater than 2^this in size.
inline constexpr int spectral_bits = 30;
inline constexpr int tangent_bits = 24;

/// The symmetric part of A or B without its diagonal, scaled and rounded.
class rounded_factor {
 public:
  /// The sense's sign goes into A.
  rounded_factor(const qap_storage& problem, bool is_b, sense goal, int exponent);

  /// Calls `visit(i, row, column, rounded)` for each i. The two lists hold half of each entry,
  /// rounded down and cut off at 2⁴⁰, and `rounded` counts those of the row that are not exact.
  void for_each_row(
      const std::function<void(i64, std::span<const i64>, std::span<const i64>, i64)>& visit) const;

 private:
  const qap_storage& problem_;
  bool is_b_;
  int sign_;
  int exponent_;
};

class spectral_leaders {
 public:
  /// The certificate must have a spectral proof, and belong to the problem. Both must outlive this.
  spectral_leaders(const qap_storage& problem, const qap_certificate& certificate, int threads);

  /// Why the proof is not valid, or "". Nothing else has a meaning unless it is.
  [[nodiscard]] const std::string& fault() const { return fault_; }
  /// In the certificate's fixed point. No permutation costs less than the sum of its leaders.
  void row(i64 i, std::span<i128> out) const;
  /// What the leaders of each permutation hold together that depends on no pair, in units of
  /// 2^-(a.exponent + b.exponent).
  [[nodiscard]] i128 constant() const { return constant_; }

 private:
  /// Norms are Frobenius norms, rounded up.
  struct measures {
    std::vector<i64> sums{};          ///< Of the rows, with the proof's diagonal.
    std::vector<i64> shifted_sums{};  ///< The same after the shifts.
    i128 plain = 0;                   ///< The norm of the rounded matrix.
    i128 rounding = 0;                ///< That of what rounding changed.
    i128 skew = 0;                    ///< That of the skew-symmetric part.
    i128 shifted = 0;                 ///< That of the matrix after the shifts.
    i128 model = 0;                   ///< That of the sum over the eigenvalues.
    i128 residual = 0;                ///< That of the difference of the last two.
    i128 defect = 0;                  ///< How far the eigenvectors are from orthonormal.
  };

  void require(bool holds, const char* otherwise);
  void check_shapes();
  measures measure(const spectral_factor& factor, bool is_b);
  void add_eigenvalues(const spectral_factor& factor, i128 other_defect);
  void add_tangents();

  const qap_storage& problem_;
  const qap_certificate& certificate_;
  const spectral_proof& proof_;
  i64 n_;
  i64 rank_;
  int threads_;
  std::string fault_;
  measures a_;
  measures b_;
  i128 constant_ = 0;
  std::vector<i128> slopes_;  ///< The tangents' share of each leader.
};

}  // namespace admit::detail
