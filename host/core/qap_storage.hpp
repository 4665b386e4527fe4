/// A QAP's costs as the caller gave them. Solvers and checkers both read this.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "admit/qap_problem.hpp"
#include "core/types.hpp"

namespace admit::detail {

/// Dense arrays. Those of the other form, and an absent linear term, are empty.
template <class T>
struct qap_arrays {
  std::vector<T> a{};
  std::vector<T> b{};
  std::vector<T> linear{};
  std::vector<T> d{};
};

struct qap_storage {
  int n = 0;
  qap_form form = qap_form::koopmans_beckmann;
  std::variant<qap_arrays<i64>, qap_arrays<double>> arrays{};
  /// M: no finite d(i, j, k, l), with its linear term, is greater in size.
  long double magnitude = 0;
  /// The name of the first entry that is +∞, and of the first that is -∞, or "".
  std::string positive_infinity{};
  std::string negative_infinity{};
  u64 fingerprint = 0;

  [[nodiscard]] bool is_integer() const { return arrays.index() == 0; }
  [[nodiscard]] bool has_forbidden() const {
    return !positive_infinity.empty() || !negative_infinity.empty();
  }
};

template <class T>
constexpr bool is_infinite(T cost) {
  return cost == infinity<T> || cost == -infinity<T>;
}

/// Checks the arrays and takes them over. The factories of `qap_problem` end here.
template <class T>
qap_problem make_qap(int n, qap_form form, qap_arrays<T> arrays);

/// Throws `input_error` if an infinite cost lies on the side that `goal` seeks.
void require_bounded(const qap_storage& problem, sense goal);

}  // namespace admit::detail
