#pragma once

#include <istream>
#include <string>
#include <vector>

#include "base/types.hpp"

namespace admit::detail {

/// A list of fixed or forbidden cells, one to a line, each as its indices from 0.
std::vector<std::vector<i64>> read_cells(std::istream& file, const std::string& name,
                                         const std::vector<i64>& extents);

}  // namespace admit::detail
