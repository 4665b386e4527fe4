/// Bottleneck and lexicographic objectives, on every back end. All are solved exactly, real costs
/// too.
#pragma once

#include "admit/lap.hpp"
#include "admit/multi_index.hpp"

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
  admit::status status = status::invalid;  ///< `optimal`, `infeasible`, or in a batch `invalid`.
  /// One number, or one for each component, or the chosen costs with the worst first. Real sums are
  /// rounded. A bottleneck of no pairs has none.
  std::vector<number> objective{};
  std::vector<std::int32_t> assignment{};  ///< Each row's column, or -1.
  std::vector<proof_stage> proof{};
};

/// What an answer proves. Only `reason` has a meaning unless it is valid.
struct algebraic_verification {
  bool valid = false;
  std::string reason{};
  admit::status status = status::invalid;
  std::vector<number> bound{};  ///< In the objective's own order.
  std::vector<number> objective{};
};

namespace detail {

/// Costs of any rank as (batch, rows, columns, components). Throws `input_error` for a wrong rank.
ADMIT_API std::array<int, 4> algebraic_axes(objective_kind objective, int rank, bool is_batch);

template <class T, std::size_t Rank>
view<const T, 4> with_four_axes(objective_kind objective, const view<T, Rank>& costs,
                                bool is_batch) {
  view<const T, 4> all{costs.data, {1, 1, 1, 1}, {}, costs.space};
  std::size_t to = 0;
  for (const int from : algebraic_axes(objective, Rank, is_batch)) {
    if (from >= 0)
      std::tie(all.extents[to], all.strides[to]) =
          std::pair(costs.extents[from], costs.strides[from]);
    ++to;
  }
  return all;
}

template <cost_type T>
ADMIT_API std::vector<algebraic_result> solve_algebraic(const context& on, objective_kind objective,
                                                        view<const T, 4> costs,
                                                        const lap_options& options, bool is_batch);
template <cost_type T>
ADMIT_API algebraic_verification verify_algebraic(objective_kind objective, view<const T, 4> costs,
                                                  const algebraic_result& result,
                                                  const lap_rules& rules);

}  // namespace detail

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
algebraic_verification verify(objective_kind objective, const view<T, Rank>& costs,
                              const algebraic_result& result, const lap_rules& rules = {}) {
  return detail::verify_algebraic(objective, detail::with_four_axes(objective, costs, false),
                                  result, rules);
}

/// The results of one linear problem or of a batch, with what they answer.
struct algebraic_certificate {
  objective_kind objective = objective_kind::bottleneck;
  lap_rules rules{};
  std::vector<algebraic_result> results{};
};

/// Axial and planar problems take `bottleneck` or `lexicographic`. Each is bounded through a sum
/// problem that follows from its costs.
struct algebraic_cube_certificate {
  objective_kind objective = objective_kind::bottleneck;
  std::optional<number>
      level{};  ///< A bottleneck's bound, unless the problem is infeasible or empty.
  multi_index_certificate sums{};
  admit::sense sense = sense::minimize;
};

struct algebraic_cube_result {
  admit::status status = status::bounded;
  std::vector<number> bound{};
  std::vector<number> objective{};  ///< Empty if there is no assignment.
  std::vector<std::int32_t> assignment{};
  /// It proves the assignment's value and `root_bound`. The rest of `bound` rests on the search.
  algebraic_cube_certificate certificate{};
  std::vector<number> root_bound{};
  stop_reason stopped = stop_reason::finished;
  std::int64_t rounds = 0;
  std::int64_t nodes = 0;
  double seconds = 0;
};

/// The components have one form and shape. A bottleneck has one. Progress shows the first.
ADMIT_API algebraic_cube_result lower_bound(const context& on, objective_kind objective,
                                            const std::vector<multi_index_problem>& components,
                                            const multi_index_options& options = {});
ADMIT_API algebraic_cube_result solve(const context& on, objective_kind objective,
                                      const std::vector<multi_index_problem>& components,
                                      const multi_index_options& options = {});
ADMIT_API algebraic_verification verify(const std::vector<multi_index_problem>& components,
                                        const algebraic_cube_certificate& certificate);

ADMIT_API void write_certificate(const std::filesystem::path& path,
                                 const algebraic_certificate& certificate);
ADMIT_API void write_certificate(const std::filesystem::path& path,
                                 const algebraic_cube_certificate& certificate);
ADMIT_API algebraic_certificate read_algebraic_certificate(std::istream& in,
                                                           const std::string& name);
ADMIT_API algebraic_cube_certificate read_algebraic_cube_certificate(std::istream& in,
                                                                     const std::string& name);

}  // namespace admit
