/// The readers behind `read_lap`, one for each format. `text` comes from `read_text`.
#pragma once

#include "admit/lap_io.hpp"
#include "io/formats/npy.hpp"
#include "io/text/numbers.hpp"

namespace admit::detail {

enum class lap_format : std::uint8_t {
  table,
  matrix_market,
  dimacs,
  counted_matrix,
  counted_triples
};

/// Nothing if the text starts with a size, but what follows is neither of OR-Library's forms.
std::optional<lap_format> lap_format_of(const std::string& text, const std::string& name,
                                        decimal_mark given);
/// For any format but a table.
lap_file read_lap_text(const std::string& text, const std::string& name, lap_format format,
                       const read_options& options);
/// With components, a last axis is merged into the columns.
lap_file read_lap(npy_reader& file, const read_options& options, bool with_components = false);

lap_file read_matrix_market(const std::string& text, const std::string& name,
                            const read_options& options);
lap_file read_dimacs(std::string text, const std::string& name, const read_options& options);
lap_file read_counted_triples(const std::string& text, const std::string& name,
                              const read_options& options);

lap_file dense_file(i64 rows, i64 columns, number_list values);

}  // namespace admit::detail
