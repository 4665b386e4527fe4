/// Costs from a table, such as a spreadsheet saved as CSV.
#pragma once

#include "admit/instance_io.hpp"
#include "io/tables/table.hpp"

namespace admit::detail {

/// A matrix, perhaps with names and totals. In one for a QAP, a diagonal cell that is empty or
/// marked is 0.
lap_file read_matrix_table(const table& source, problem_kind kind = problem_kind::lap);

/// A list with a line for each pair or cell, or nothing if the table is a matrix. What it leaves
/// out is forbidden.
std::optional<any_instance> read_list(const table& source, std::optional<problem_kind> kind);

}  // namespace admit::detail
