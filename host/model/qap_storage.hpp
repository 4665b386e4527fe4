/// A QAP's costs as the caller gave them. Solvers and checkers both read this.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "admit/qap_problem.hpp"
#include "model/cost_summary.hpp"
#include "model/valuation.hpp"

namespace admit::detail {

/// Dense arrays. Those of the other form, and an absent linear term, are empty.
template <class T>
struct qap_arrays {
  std::vector<T> a{};
  std::vector<T> b{};
  std::vector<T> linear{};
  std::vector<T> d{};
};

struct qap_storage : cost_summary {
  int n = 0;
  qap_form form = qap_form::koopmans_beckmann;
  std::variant<qap_arrays<i64>, qap_arrays<double>> arrays{};
  long double greatest_pair = 0;  ///< The greatest size of a(i, k) · b(j, l) with i ≠ k and j ≠ l.

  std::array<bool, 2> symmetric{};  ///< Whether A is, and whether B is.

  [[nodiscard]] bool is_integer() const { return arrays.index() == 0; }
  /// Nothing if it uses a forbidden entry. Throws `input_error` if it is no permutation.
  [[nodiscard]] std::optional<valuation> value_of(std::span<const i32> permutation) const;
};

/// Checks the arrays and takes them over. The factories of `qap_problem` end here.
template <class T>
qap_problem make_qap(int n, qap_form form, qap_arrays<T> arrays);

}  // namespace admit::detail
