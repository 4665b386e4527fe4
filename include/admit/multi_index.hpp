/// Axial and planar assignment problems: section 5 of the paper.
///
/// Each asks for cells of an array such that every class of some partitions holds exactly one. For
/// an axial problem the classes are the cells that share one index, and there is a partition for
/// each axis. For a planar one they share two: (i, j), (i, k) or (j, k), numbered as i·n + j and so
/// on.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <memory>

#include "admit/certificate.hpp"
#include "admit/io.hpp"
#include "admit/search.hpp"
#include "admit/transform.hpp"

namespace admit {

namespace detail {
struct multi_index_storage;
}

enum class index_form : std::uint8_t { axial, planar };

/// A dense array of three to five axes, with the last index fastest.
template <class T>
struct tensor_view {
  T* data = nullptr;
  std::vector<std::int64_t> extents{};
  memory_space space = memory_space::host;
};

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

/// An immutable instance. It copies its costs from host memory; copies of it share them.
///
/// An axial problem may have unequal extents: it then takes as many cells as the shortest axis has
/// indices. ±`infinity<T>`, on the side that the objective avoids, forbids a cell.
///
/// An axial assignment lists the other indices for each i in turn, or -1 for each if i is left out.
/// A planar one lists k for each (i, j).
class ADMIT_API multi_index_problem {
 public:
  /// They throw `input_error` for a wrong shape, NaN, or costs that could overflow.
  multi_index_problem(index_form form, const tensor_view<const std::int64_t>& costs);
  multi_index_problem(index_form form, const tensor_view<const double>& costs);

  /// The same problem, in which these cells must be chosen.
  [[nodiscard]] multi_index_problem with_fixed(
      const std::vector<std::vector<std::int64_t>>& cells) const;

  [[nodiscard]] index_form form() const;
  [[nodiscard]] const std::vector<std::int64_t>& extents() const;
  [[nodiscard]] bool is_integer() const;
  /// Nothing if it uses a forbidden cell. Throws `input_error` if it is no assignment.
  [[nodiscard]] std::optional<number> objective(std::span<const std::int32_t> assignment) const;
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  friend struct detail::multi_index_storage;
  explicit multi_index_problem(std::shared_ptr<const detail::multi_index_storage> storage);
  std::shared_ptr<const detail::multi_index_storage> storage_;
};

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
  /// the sum of the chosen costs' sizes.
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

/// Reads .npy, Balas and Saltzman's .aap, or Grundel's text: the number of axes, the extents, the
/// costs.
ADMIT_API multi_index_problem read_multi_index(const std::filesystem::path& path, index_form form,
                                               const read_options& options = {});
ADMIT_API multi_index_problem read_multi_index(std::istream& in, const std::string& name,
                                               index_form form, const read_options& options = {});
/// Writes .npy when the path ends so, else Grundel's text.
ADMIT_API void write_multi_index(const std::filesystem::path& path,
                                 const multi_index_problem& problem);
ADMIT_API void write_multi_index(std::ostream& out, const multi_index_problem& problem);

enum class cube_family : std::uint8_t {
  uniform,         ///< In 0..99.
  uniform_wide,    ///< In 0..9999.
  crama_spieksma,  ///< The perimeter of a triangle, with a corner from each of three point sets.
  burkard_rudolf_woeginger,  ///< a(i) · b(j) · c(k), with factors in 1..10.
};

/// A seed gives the same instance on every machine and in every release.
ADMIT_API multi_index_problem generate_cube(index_form form, cube_family family, int size,
                                            std::uint64_t seed);

}  // namespace admit
