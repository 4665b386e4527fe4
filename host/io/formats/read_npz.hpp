/// The arrays of NumPy's .npz archives.
#pragma once

#include "admit/lap_io.hpp"
#include "io/formats/archives.hpp"

namespace admit::detail {

/// Nothing unless the arrays are those that SciPy's `save_npz` writes.
std::optional<lap_file> read_scipy_sparse(std::vector<archive_member>& members,
                                          const std::string& name, const read_options& options);

/// Nothing unless the arrays are two matrices, or three whose names say which is the linear term.
std::optional<qap_problem> read_qap_arrays(std::vector<archive_member>& members,
                                           const std::string& name, const read_options& options);

/// The only member, or the one called `cost` or `costs`. Otherwise it throws.
archive_member& main_member(std::vector<archive_member>& members, const std::string& name,
                            const read_options& options);

}  // namespace admit::detail
