/// One call that checks the result of any solver, and gives one type of answer.
#pragma once

#include "admit/algebraic.hpp"
#include "admit/io.hpp"
#include "admit/lap_certificate.hpp"
#include "admit/lap_on_demand.hpp"
#include "admit/monoid_solver.hpp"

namespace admit {

namespace detail {

inline verdict as_verdict(verdict proof) { return proof; }
inline verdict as_verdict(const verification& proof) {
  verdict found{proof.valid, proof.reason, proof.status};
  if (proof.valid && proof.status != status::infeasible) found.bound = {proof.bound};
  if (proof.objective) found.objective = {*proof.objective};
  return found;
}

}  // namespace detail

/// A bound or a search of a QAP, axial or planar problem. The verdict's bound is the certificate's,
/// which for a search is its `root_bound`. A QAP's check also takes a `run_control`.
template <class Problem, class Result, class... Control>
  requires requires(Result result) { result.certificate; }
verdict verify_result(const Problem& problem, const Result& result, const Control&... control) {
  const auto proof = verify(problem, result.certificate, control...);
  if (!proof.valid) return {.reason = proof.reason};
  bool same = proof.objective == result.objective;
  if constexpr (requires { result.root_bound; }) {
    same = same && proof.bound == result.root_bound;
  } else {
    same = same && proof.bound == result.bound && proof.status == result.status;
  }
  if constexpr (requires { result.certificate.sums; }) {
    same = same && result.certificate.sums.assignment == result.assignment;
  } else if constexpr (requires { result.chosen; }) {
    same = same && result.certificate.chosen.value_or(decltype(result.chosen)()) == result.chosen;
  } else {
    same = same && result.certificate.assignment == result.assignment;
  }
  return same ? detail::as_verdict(proof)
              : verdict{.reason = "it proves another bound or assignment than the result states"};
}

/// A linear problem, dense or sparse.
template <class Costs, class Wide>
verdict verify_result(const Costs& costs, const lap_result<Wide>& result,
                      const lap_rules& rules = {}) {
  return detail::as_verdict(verify(costs, result, rules));
}

template <class T, std::size_t Rank>
verdict verify_result(objective_kind objective, const view<T, Rank>& costs,
                      const algebraic_result& result, const lap_rules& rules = {}) {
  return verify(objective, costs, result, rules);
}

inline verdict verify_result(const qap_problem& problem, const qap_solution& solution) {
  const solution_check check = verify(problem, solution);
  return check.valid ? verdict{true, {}, status::feasible, {}, {*check.objective}}
                     : verdict{.reason = check.reason};
}

/// A monoid's values need not be numbers, so its verdict has none.
template <d_monoid M, costs_in<M> Cost>
verdict verify_result(const M& monoid, int rows, int columns, Cost cost,
                      const monoid_result<typename M::value_type>& result) {
  return verify(monoid, rows, columns, cost, result)
             ? verdict{true, {}, result.status}
             : verdict{.reason = "its steps do not prove it"};
}

}  // namespace admit
