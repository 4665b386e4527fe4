/// Bounds, searches and certificates of a `partition_problem`.
#pragma once

#include <filesystem>
#include <iosfwd>

#include "admit/certificate.hpp"
#include "admit/partition_problem.hpp"
#include "admit/search.hpp"

namespace admit {

/// A multiplier for each class, in units of 2^-scale_exponent. docs/certificates.md says what any
/// such numbers prove.
struct partition_certificate {
  admit::sense sense = sense::minimize;
  bool is_bottleneck = false;
  std::uint64_t fingerprint = 0;
  int scale_exponent = 0;
  std::vector<std::int64_t> duals{};
  /// The duals bound no costs. They show that there is no solution, or with a `level` none whose
  /// cells are all better than that.
  bool refutes = false;
  std::optional<number> level{};
  std::optional<std::vector<std::int64_t>> chosen{};  ///< The best solution met.
};

struct partition_options {
  admit::sense sense = sense::minimize;
  /// Seeks the best worst cell, and not the best sum. No class may then have a price, and some
  /// class must need a cell.
  bool is_bottleneck = false;
  std::optional<std::int64_t> rounds{};  ///< At most this many sweeps for the bound at the root.
  std::uint64_t seed = 0;                ///< Of the search for good solutions.
  run_control control{};
  search_options search{};  ///< For `solve` with sums.
};

struct partition_result {
  /// For real costs, `optimal` means what it does in a `multi_index_result`.
  admit::status status = status::bounded;
  number bound{};
  std::optional<number> objective{};   ///< Nothing if there is no solution. One may choose no cell.
  std::vector<std::int64_t> chosen{};  ///< In rising order.
  /// It proves the solution's value and `root_bound`. The rest of `bound` rests on the search.
  partition_certificate certificate{};
  number root_bound{};
  stop_reason stopped = stop_reason::finished;
  std::int64_t rounds = 0;
  std::int64_t nodes = 0;
  double seconds = 0;
  admit::backend backend = admit::backend::cpu;  ///< Where the root's sweeps ran.
};

/// A certified bound, with a quickly found solution.
ADMIT_API partition_result lower_bound(const context& on, const partition_problem& problem,
                                       const partition_options& options = {});
ADMIT_API partition_result solve(const context& on, const partition_problem& problem,
                                 const partition_options& options = {});

struct partition_ranking {
  struct entry {
    number objective;
    std::vector<std::int64_t> chosen;
  };
  std::vector<entry> solutions{};  ///< The best first.
  /// If it is not `finished`, the list is right as far as it goes.
  stop_reason stopped = stop_reason::finished;
};

/// The `count` best solutions by their sums, or all if there are fewer.
ADMIT_API partition_ranking solve_k_best(const context& on, const partition_problem& problem,
                                         std::int64_t count, sense goal = sense::minimize,
                                         const run_control& control = {});

/// In exact integer arithmetic, with no code of the solvers. A solver reports what this finds.
ADMIT_API verification verify(const partition_problem& problem,
                              const partition_certificate& certificate);

ADMIT_API void write_certificate(const std::filesystem::path& path,
                                 const partition_certificate& certificate);
ADMIT_API void write_certificate(std::ostream& out, const partition_certificate& certificate);
ADMIT_API partition_certificate read_partition_certificate(std::istream& in,
                                                           const std::string& name);

}  // namespace admit
