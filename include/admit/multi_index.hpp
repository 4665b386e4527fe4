/// Transformations, bounds, searches and certificates of axial and planar problems.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <memory>

#include "admit/certificate.hpp"
#include "admit/multi_index_io.hpp"
#include "admit/multi_index_problem.hpp"
#include "admit/search.hpp"
#include "admit/transform.hpp"

namespace admit {

/// T(I, J, K; c) of Theorem 1, for any number of partitions. It adds c to a cell once for each of
/// its classes that is not listed, and takes c off once.
template <transformable T>
struct partition_step {
  std::vector<std::vector<std::int64_t>> classes{};  ///< For each partition: I, J, K and so on.
  T amount = 0;
};

/// Applies the step to an array with equal extents, and returns its index: equation (20) or (21).
/// Entries equal to `infinity<T>` stay so. A step that could overflow throws and changes nothing.
template <transformable T>
ADMIT_API T transform(const context& on, index_form form, const tensor_view<T>& costs,
                      const partition_step<T>& step);

/// A dual for each class, partition after partition, in units of 2^-scale_exponent.
struct multi_index_certificate {
  index_form form = index_form::axial;
  admit::sense sense = sense::minimize;
  std::uint64_t fingerprint = 0;
  int scale_exponent = 0;
  std::vector<std::int64_t> duals{};
  std::vector<std::int32_t> assignment{};  ///< The best one met, or empty.
};

struct multi_index_options {
  admit::sense sense = sense::minimize;
  /// `covering` takes the paper's reductions and covering steps, `automatic` the smoothed ascent.
  admit::engine engine = engine::automatic;
  /// At most this many rounds or steps for the bound at the root.
  std::optional<std::int64_t> rounds{};
  std::uint64_t seed = 0;  ///< Of the search for good assignments.
  run_control control{};
  search_options search{};  ///< For `solve`.
};

struct multi_index_result {
  /// For real costs `optimal` means that the bound is within 10⁻¹⁰ of the objective, relative to
  /// the sum of the chosen costs' sizes, and within 10⁻⁹ relative to the objective itself.
  admit::status status = status::bounded;
  number bound{};
  std::optional<number> objective{};
  std::vector<std::int32_t> assignment{};
  /// It proves the assignment's value and `root_bound`. The rest of `bound` rests on the search.
  multi_index_certificate certificate{};
  number root_bound{};
  stop_reason stopped = stop_reason::finished;
  std::int64_t rounds = 0;
  std::int64_t nodes = 0;
  double seconds = 0;
  admit::backend backend = admit::backend::cpu;  ///< Where it ran.
};

/// A certified bound, with a quickly found assignment.
ADMIT_API multi_index_result lower_bound(const context& on, const multi_index_problem& problem,
                                         const multi_index_options& options = {});
/// Branch and bound on the host's threads, from a root bound on the context's device.
ADMIT_API multi_index_result solve(const context& on, const multi_index_problem& problem,
                                   const multi_index_options& options = {});

/// Checks every cell in exact integer arithmetic, with no code of the solvers.
ADMIT_API verification verify(const multi_index_problem& problem,
                              const multi_index_certificate& certificate);

ADMIT_API void write_certificate(const std::filesystem::path& path,
                                 const multi_index_certificate& certificate);
ADMIT_API void write_certificate(std::ostream& out, const multi_index_certificate& certificate);
ADMIT_API multi_index_certificate read_multi_index_certificate(const std::filesystem::path& path);
ADMIT_API multi_index_certificate read_multi_index_certificate(std::istream& in,
                                                               const std::string& name);

}  // namespace admit
