#pragma once

#include "admit/multi_index_io.hpp"
#include "io/formats/npy.hpp"

namespace admit::detail {

/// Whether the text has the title and the rule of an .aap file, which is always axial.
bool is_aap(std::string_view text);
/// Whether it starts with a number of axes, and has a line of as many extents next.
bool resembles_grundel(const std::string& text, decimal_mark given);

/// Whether it is n and then n³ costs, for an n from `least` on.
bool is_counted_cube(const std::string& text, decimal_mark given, i64 least);

multi_index_problem read_multi_index(npy_reader& file, index_form form,
                                     const read_options& options);
multi_index_problem read_multi_index_text(const std::string& text, const std::string& name,
                                          index_form form, const read_options& options);

/// The last axis holds the components of a lexicographic objective.
std::vector<multi_index_problem> read_components(npy_reader& file, index_form form,
                                                 const read_options& options);

}  // namespace admit::detail
