/// Tables whose first line gives their size.
#include <set>

#include "io/formats/pair_list.hpp"
#include "io/summary.hpp"
#include "io/tables/read_table.hpp"
#include "io/tables/table_costs.hpp"
#include "io/text/text.hpp"
#include "model/lap_rules.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

/// A shorter list of triples could be a matrix by chance.
constexpr i64 fewest_sure_triples = 5;

/// -1 unless the cell holds a count or an index.
i64 count_in(const std::string& cell) {
  const std::optional<number> value = is_id(cell) ? parse_number(cell).value : std::nullopt;
  return value && value->as_double() < max_lap_side ? static_cast<i64>(value->as_double()) : -1;
}

/// The first index, 0 or 1, or nothing unless all lie within the sides.
std::optional<i64> index_base(const table& source, std::array<i64, 2> sides) {
  bool has_zero = false;
  bool has_side = false;
  for (i64 i = 1; i < source.height(); ++i) {
    for (const int axis : {0, 1}) {
      const i64 index = count_in(source.cell(i, axis));
      if (index < 0 || index > sides[axis]) return std::nullopt;
      has_zero = has_zero || index == 0;
      has_side = has_side || index == sides[axis];
    }
  }
  if (has_zero && has_side) return std::nullopt;
  return has_zero || (!has_side && has_extension(source.name(), ".smat")) ? 0 : 1;
}

std::optional<lap_file> read_sized_triples(const table& source, std::array<i64, 2> sides) {
  const read_options& options = source.options();
  const std::optional<i64> base = index_base(source, sides);
  if (!base) return std::nullopt;
  if (source.height() <= fewest_sure_triples && options.layout != table_layout::list &&
      !has_extension(source.name(), ".smat")) {
    add_note(options, "read it as a matrix, though its first line may give the size of a list; ",
             "if each further line lists one cost, give --layout list");
    return std::nullopt;
  }
  require_host_memory(100.0 * std::ranges::max(sides), options.memory_limit,
                      message(source.name(), ": a problem of shape ", tuple_text(sides)));
  table_costs costs(source);
  pair_list pairs;
  for (i64 i = 1; i < source.height(); ++i)
    pairs.add(count_in(source.cell(i, 0)) - *base, count_in(source.cell(i, 1)) - *base,
              costs.read(i, 2));
  costs.finish();
  set_format(options, "list", true);
  add_note(options, "read the first line as the size, and the indices from ", *base,
           "; pairs that are not listed are forbidden");
  return pairs.finish(sides[0], sides[1], source.name(), options);
}

}  // namespace

std::optional<lap_file> read_sized_table(const table& source, std::string_view text) {
  const read_options& options = source.options();
  const i64 numbers = source.filled(0);
  const i64 lines = source.height() - 1;
  if (numbers > 3 || lines < 1 || options.names != table_names::automatic) return std::nullopt;
  const std::array sides{count_in(source.cell(0, 0)),
                         count_in(source.cell(0, numbers > 1 ? 1 : 0))};
  if (numbers == 3) {
    const bool counts = source.width() == 3 && count_in(source.cell(0, 2)) == lines &&
                        options.layout != table_layout::matrix;
    return counts ? read_sized_triples(source, sides) : std::nullopt;
  }
  if (sides != std::array{lines, source.width()} || options.layout == table_layout::list)
    return std::nullopt;
  if (source.width() <= numbers) {
    if (source.width() == numbers)
      add_note(options, "read the first line as costs, though it is also the size of the rest");
    return std::nullopt;
  }
  // Where empty cells forbid, a first row may just end in some.
  if (options.nan_forbids && std::ssize(source.row(0)) >= source.width()) return std::nullopt;
  add_note(options, "read the first line as the size");
  return read_matrix_table(table(text, source.name(), options, source.start_of(1)));
}

}  // namespace admit::detail
