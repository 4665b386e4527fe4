/// What axial and planar problems share on the command line, whatever their objective.
#pragma once

#include "apps/cli/commands.hpp"

namespace admit::cli {

multi_index_options cube_options(const arguments& given);
std::string form_name(const multi_index_problem& problem);
/// An assignment as rows, and back.
json nested(const multi_index_problem& problem, const std::vector<std::int32_t>& assignment);
std::vector<std::int32_t> flat_assignment(const json& result);

}  // namespace admit::cli
