/// The last check of every result, before a caller sees it.
#pragma once

#include <span>

#include "model/valuation.hpp"

namespace admit::detail {

/// A value is a list of numbers in lexicographic order, or empty if there is none.
struct result_summary {
  sense goal;
  admit::status status;
  std::span<const number> root_bound;
  std::span<const number> bound;
  std::span<const number> objective;
  /// The assignment's value, found anew from the caller's costs. Empty if it is not feasible.
  std::span<const number> actual;
  long double tolerance = 0;   ///< The greatest gap that counts as optimal.
  bool must_conclude = false;  ///< It is a search that finished.
};

/// Throws `internal_error` unless the assignment has the stated value, root bound ≤ bound ≤
/// objective, and the status fits.
void require_consistent(const result_summary& result);

/// The same for a bound or a search with the objective `sum`.
template <class Result>
void require_consistent(const Result& result, sense goal, const std::optional<valuation>& actual,
                        bool searches) {
  const auto listed = [](const number* value) {
    return std::span(value, value != nullptr ? 1 : 0);
  };
  const number* root = &result.bound;
  if constexpr (requires { result.root_bound; }) root = &result.root_bound;
  require_consistent({goal, result.status, listed(root), listed(&result.bound),
                      listed(result.objective ? &*result.objective : nullptr),
                      listed(actual ? &actual->objective : nullptr),
                      actual ? actual->tolerance() : 0,
                      searches && result.stopped == stop_reason::finished});
}

}  // namespace admit::detail
