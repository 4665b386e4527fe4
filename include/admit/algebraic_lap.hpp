/// Linear problems with a bottleneck or lexicographic objective.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <utility>

#include "admit/detail/algebraic_calls.hpp"
#include "admit/lap.hpp"

namespace admit {

enum class objective_kind : std::uint8_t {
  sum,
  bottleneck,                ///< The worst chosen cost.
  lexicographic,             ///< The sums of several components, the most important first.
  lexicographic_bottleneck,  ///< The worst chosen cost, then the second worst, and so on.
};

/// "sum", "bottleneck", "lex" or "lex-bottleneck".
ADMIT_API std::string_view to_string(objective_kind value);

/// The duals of one linear problem in a proof. docs/certificates.md says which.
struct proof_stage {
  int component = 0;
  std::optional<number> level{};
  std::vector<std::int64_t> row_duals{};
  std::vector<std::int64_t> column_duals{};
};

struct algebraic_result {
  /// `optimal`, `infeasible`, or in a batch `invalid`. If it was stopped, `feasible` with no proof,
  /// or `unknown`.
  admit::status status = status::invalid;
  /// One number, or one for each component, or the chosen costs with the worst first. Real sums are
  /// rounded. A bottleneck of no pairs has none.
  std::vector<number> objective{};
  std::vector<std::int32_t> assignment{};  ///< Each row's column, or -1.
  std::vector<proof_stage> proof{};
  /// If it is optimal, the objective with real sums rounded to the safe side. Files do not keep it.
  std::vector<number> bound{};
  stop_reason stopped = stop_reason::finished;
  admit::backend backend = admit::backend::cpu;  ///< Where it ran.
};

using algebraic_verification = verdict;

/// `costs` is (rows, columns), with a last axis of components for `lexicographic`. The infinity
/// that the objective avoids, in any component, forbids a pair; for integers that is
/// `infinity<std::int64_t>`. Of the rules, it takes the sense and `forbidden_cost`. `covering` runs
/// the generic method.
template <class T, std::size_t Rank>
algebraic_result solve(const context& on, objective_kind objective, const view<T, Rank>& costs,
                       const lap_options& options = {}) {
  return std::move(detail::solve_algebraic(
      on, objective, detail::with_four_axes(objective, costs, false), options, false)[0]);
}

/// The same with a first axis of problems.
template <class T, std::size_t Rank>
std::vector<algebraic_result> solve_batch(const context& on, objective_kind objective,
                                          const view<T, Rank>& costs,
                                          const lap_options& options = {}) {
  return detail::solve_algebraic(on, objective, detail::with_four_axes(objective, costs, true),
                                 options, true);
}

/// Checks the proof in exact arithmetic, with no code of the solvers. Without one, a result is only
/// `feasible`. The costs must lie in host memory.
template <class T, std::size_t Rank>
verdict verify(objective_kind objective, const view<T, Rank>& costs, const algebraic_result& result,
               const lap_rules& rules = {}) {
  return detail::verify_algebraic(objective, detail::with_four_axes(objective, costs, false),
                                  result, rules);
}

/// The results of one linear problem or of a batch, with what they answer.
struct algebraic_certificate {
  objective_kind objective = objective_kind::bottleneck;
  lap_rules rules{};
  std::vector<algebraic_result> results{};
};

ADMIT_API void write_certificate(const std::filesystem::path& path,
                                 const algebraic_certificate& certificate);
ADMIT_API void write_certificate(std::ostream& out, const algebraic_certificate& certificate);
ADMIT_API algebraic_certificate read_algebraic_certificate(const std::filesystem::path& path);
ADMIT_API algebraic_certificate read_algebraic_certificate(std::istream& in,
                                                           const std::string& name);

}  // namespace admit
