/// Small random QAPs that know their optimum by brute force, with no code of the library.
#pragma once

#include <optional>
#include <vector>

#include "admit/admit.hpp"
#include "support/rng.hpp"

namespace admit::test {

struct small_qap {
  qap_problem problem;
  admit::sense sense;
  /// Each entry's cost, d(i, j, k, l), with the linear term. Infinite ones are forbidden.
  std::vector<long double> d;

  [[nodiscard]] std::optional<long double> value(const std::vector<std::int32_t>& p) const;
  /// Nothing if every permutation is forbidden.
  [[nodiscard]] std::optional<long double> optimum() const;
};

/// The seed also picks the form, the sense, the type and size of the costs, their signs and
/// symmetry, and whether there are diagonals, a linear term or forbidden entries.
small_qap random_qap(int n, std::uint64_t seed);

/// Flows with twins on the distances of a grid, so both sides have symmetries. The seed also picks
/// the sense, and whether there are forbidden cells, which are chosen so that some symmetry is
/// left.
small_qap symmetric_qap(int rows, int columns, std::uint64_t seed);

}  // namespace admit::test
