/// Files and seeded instances of axial and planar problems.
#pragma once

#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <string>

#include "admit/io.hpp"
#include "admit/multi_index_problem.hpp"

namespace admit {

/// Reads .npy, .npz, a list of (i, j, k, cost), n and then n³ costs, Balas and Saltzman's .aap, or
/// Grundel's text: the number of axes, the extents, the costs. Each may be compressed by gzip.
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

using multi_index_family = cube_family;
inline multi_index_problem generate_multi_index(index_form form, multi_index_family family,
                                                int size, std::uint64_t seed) {
  return generate_cube(form, family, size, seed);
}

}  // namespace admit
