/// Axial and planar problems with a bottleneck or lexicographic objective.
#pragma once

#include "admit/algebraic_lap.hpp"
#include "admit/multi_index.hpp"

namespace admit {

/// A `bottleneck` or `lexicographic` problem is bounded through a sum problem that follows from its
/// costs.
struct algebraic_cube_certificate {
  objective_kind objective = objective_kind::bottleneck;
  /// A bottleneck's bound, unless the problem is infeasible or empty. For `lexicographic`, a cost
  /// of the first component from which on the assignment rules a cell out.
  std::optional<number> level{};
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
  admit::backend backend = admit::backend::cpu;  ///< Where it ran.
};

/// The components have one form and shape. A bottleneck has one. Progress shows the first.
ADMIT_API algebraic_cube_result lower_bound(const context& on, objective_kind objective,
                                            const std::vector<multi_index_problem>& components,
                                            const multi_index_options& options = {});
ADMIT_API algebraic_cube_result solve(const context& on, objective_kind objective,
                                      const std::vector<multi_index_problem>& components,
                                      const multi_index_options& options = {});
ADMIT_API verdict verify(const std::vector<multi_index_problem>& components,
                         const algebraic_cube_certificate& certificate);

ADMIT_API void write_certificate(const std::filesystem::path& path,
                                 const algebraic_cube_certificate& certificate);
ADMIT_API void write_certificate(std::ostream& out, const algebraic_cube_certificate& certificate);
ADMIT_API algebraic_cube_certificate
read_algebraic_cube_certificate(const std::filesystem::path& path);
ADMIT_API algebraic_cube_certificate read_algebraic_cube_certificate(std::istream& in,
                                                                     const std::string& name);

using algebraic_multi_index_certificate = algebraic_cube_certificate;
using algebraic_multi_index_result = algebraic_cube_result;

/// The value of an assignment, or nothing if it uses a forbidden cell. Throws `input_error` if it
/// is no assignment.
ADMIT_API std::optional<std::vector<number>> objective_of(
    objective_kind objective, const std::vector<multi_index_problem>& components,
    std::span<const std::int32_t> assignment, sense goal = sense::minimize);

}  // namespace admit
