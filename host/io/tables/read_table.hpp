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

/// A matrix below a line of its sides, or (row, column, cost) below a line of its sides and their
/// count. Nothing unless the first line is such, and fits the rest.
std::optional<lap_file> read_sized_table(const table& source, std::string_view text);

/// A name and then its choices, best first, under titles such as "choice 1". The cost of a choice
/// is its rank from 1, and all else is forbidden. Nothing if the table is not such.
std::optional<lap_file> read_ranked_choices(const table& source);

/// The square matrix of a list of (from, to) or (from, to, weight), or nothing if it is none.
std::optional<lap_file> read_edge_list(const table& source);

}  // namespace admit::detail
