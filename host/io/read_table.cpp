/// A cost matrix as a table, perhaps with a title, and names for its rows and columns.
#include <algorithm>
#include <cmath>

#include "admit/error.hpp"
#include "base/message.hpp"
#include "io/cells.hpp"
#include "io/decimal_marks.hpp"
#include "io/lap_readers.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view names_advice =
    "; --names none, rows, columns or both says where the names are";

bool is_word(const std::string& cell) { return !cell.empty() && !decimal_marks::fits_either(cell); }

/// Whether the cells count up from 0 or from 1, as a data frame's default names do.
bool counts_up(std::span<const std::string> cells) {
  const std::size_t first = !cells.empty() && cells[0] == "1" ? 1 : 0;
  for (std::size_t at = 0; at < cells.size(); ++at) {
    if (cells[at] != std::to_string(first + at)) return false;
  }
  return cells.size() > 1;
}

class table_reader {
 public:
  table_reader(const std::string& text, const std::string& name, const read_options& options)
      : in_(text, name, options.decimal), name_(name), options_(options), marks_(options.decimal) {}

  lap_file read() {
    if (!in_.next()) throw input_error(name_ + ": the file holds no table");
    skip_titles();
    survey();
    find_names();
    lap_file file;
    const std::size_t columns = width_ - (named_rows_ ? 1 : 0);
    if (named_columns_) {
      const std::size_t corner = named_rows_ && !short_header() ? 1 : 0;
      file.column_names.assign(in_.cells().begin() + corner, in_.cells().end());
      file.column_names.resize(columns);
    }
    i64 rows = 0;
    for (bool more = !named_columns_ || in_.next(); more; more = in_.next(), ++rows) {
      if (named_rows_) file.row_names.push_back(in_.cells()[0]);
      for (std::size_t cell = width_ - columns; cell < width_; ++cell) values_.add(cost_in(cell));
    }
    if (values_.size() == 0) throw input_error(name_ + ": the table has names, but no costs");
    lap_file costs = dense_file(rows, static_cast<i64>(columns), std::move(values_));
    costs.row_names = std::move(file.row_names);
    costs.column_names = std::move(file.column_names);
    return costs;
  }

 private:
  /// A title is a row that starts with a word, and stands above a header or has only one cell.
  void skip_titles() {
    for (cell_reader ahead = in_; is_word(in_.cells()[0]) && ahead.next(); in_ = ahead) {
      const bool lone = in_.filled() == 1 && ahead.filled() > (is_word(ahead.cells()[0]) ? 2 : 1);
      if (!lone && !is_header(ahead)) return;
      if (!lone && !std::ranges::all_of(std::span(in_.cells()).first(in_.filled()), is_word))
        return;
    }
  }

  static bool is_header(const cell_reader& row) {
    const auto cells = std::span(row.cells()).first(row.filled());
    return std::ranges::all_of(cells.subspan(cells.size() > 1 ? 1 : 0), is_word);
  }

  void survey() {
    const auto take = [&](const cell_reader& row) {
      width_ = std::max(width_, row.filled());
      for (const std::string& cell : row.cells()) marks_.note(cell);
    };
    take(in_);
    for (cell_reader row = in_; row.next();) {
      take(row);
      first_cells_.push_back(row.cells()[0]);
    }
  }

  /// R writes no cell above the rows' names.
  [[nodiscard]] bool short_header() const {
    return in_.filled() + 1 == width_ && !in_.cells()[0].empty();
  }

  void find_names() {
    if (options_.names != table_names::automatic) {
      named_rows_ = options_.names == table_names::rows || options_.names == table_names::both;
      named_columns_ =
          options_.names == table_names::columns || options_.names == table_names::both;
      return;
    }
    const std::string& corner = in_.cells()[0];
    const auto top = std::span(in_.cells()).first(in_.filled());
    const bool worded =
        first_cells_.empty() ? is_word(corner) : std::ranges::all_of(first_cells_, is_word);
    named_columns_ = is_header(in_) || (corner.empty() && (worded || counts_up(top.subspan(1))));
    named_rows_ = worded || (named_columns_ && (corner.empty() || short_header()));
    const std::size_t height = first_cells_.size();
    if (!named_columns_ && height + (named_rows_ ? 1 : 0) == width_ && height > 2 &&
        counts_up(top.subspan(named_rows_ ? 1 : 0))) {
      in_.fail(0, message("this row could hold costs or names", names_advice));
    }
    if (named_columns_ && !named_rows_ && height + 1 == width_ && counts_up(first_cells_)) {
      in_.fail(0, message("this column could hold costs or names", names_advice));
    }
    if (corner.empty() && !named_columns_ &&
        !std::ranges::any_of(first_cells_, &std::string::empty) && !has_other_gap()) {
      in_.fail(
          0, message("it is empty, so its row and column could hold costs or names", names_advice));
    }
  }

  [[nodiscard]] bool has_other_gap() const {
    for (cell_reader row = in_; row.next();) {
      if (row.filled() < width_ || std::any_of(row.cells().begin(), row.cells().begin() + width_,
                                               [](const auto& cell) { return cell.empty(); }))
        return true;
    }
    return false;
  }

  number cost_in(std::size_t at) {
    if (at >= in_.cells().size())
      in_.fail(at, message("the row ends after ", at, " of ", width_, " cells"));
    const std::string& cell = in_.cells()[at];
    const parsed_number found = cell.empty() ? parsed_number{std::nan("")} : marks_.read(cell);
    if (!found.value) {
      const bool at_edge = at == 0 || values_.size() + 1 < static_cast<i64>(width_);
      in_.fail(at, message(found.fault(cell), at_edge && !found.is_numeric() ? names_advice : ""));
    }
    if (found.value->is_integer() || !std::isnan(found.value->as_double())) return *found.value;
    if (const auto substitute = nan_substitute(options_)) return *substitute;
    in_.fail(at, message(cell.empty() ? "it is empty" : "it is NaN", nan_advice));
  }

  cell_reader in_;
  const std::string& name_;
  const read_options& options_;
  decimal_marks marks_;
  std::size_t width_ = 0;
  std::vector<std::string> first_cells_;  ///< Of the rows after the first.
  bool named_rows_ = false;
  bool named_columns_ = false;
  number_list values_;
};

}  // namespace

lap_file read_table(const std::string& text, const std::string& name, const read_options& options) {
  return table_reader(text, name, options).read();
}

}  // namespace admit::detail
