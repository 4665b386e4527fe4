#include "io/tables/table_costs.hpp"

#include <cmath>

#include "io/summary.hpp"
#include "io/text/text.hpp"

namespace admit::detail {

number table_costs::read(i64 i, i64 j, std::string_view advice) {
  const cell_span cells = table_.row(i);
  if (j >= std::ssize(cells))
    table_.fail(i, j,
                message("the row ends after ", cells.size(), " of ", table_.width(), " cells"));
  const std::string& cell = cells[j];
  const auto [digits, unit] = split_amount(cell);
  const bool marked = is_mark(cell);
  const parsed_number found =
      cell.empty() || marked ? parsed_number{std::nan("")} : table_.marks().read(digits);
  if (!found.value) table_.fail(i, j, message(found.fault(cell), found.is_numeric() ? "" : advice));
  if (!std::isnan(found.value->as_double())) {
    note_unit(unit, *found.value, {i, j});
    note_dots(digits, *found.value, {i, j});
    return *found.value;
  }
  if (marked && marks_++ == 0) marked_ = {i, j};
  if (const auto substitute = nan_substitute(table_.options())) return *substitute;
  const std::string fault = marked ? excerpt(cell) + " is not a number" : "it is NaN";
  table_.fail(i, j, message(cell.empty() ? "it is empty" : fault, nan_advice));
}

void table_costs::note_unit(std::string_view unit, const number& value, example at) {
  if (unit.empty()) {
    if (!without_unit_ && value != 0 && std::isfinite(value.as_double())) without_unit_ = at;
  } else if (!with_unit_) {
    with_unit_ = at;
    unit_ = unit;
  } else if (unit != unit_) {
    table_.fail(at.i, at.j, message(shown(at), " has another unit than ", shown(*with_unit_)));
  }
}

void table_costs::note_dots(std::string_view digits, const number& value, example at) {
  if (value.is_integer()) {
    greatest_whole_ = std::max(greatest_whole_, std::abs(value.as_double()));
  } else if (digits.size() > 4 && digits[digits.size() - 4] == '.') {
    if (!dotted_) dotted_ = at;
    has_padded_ = has_padded_ || digits.ends_with('0');
  }
}

void table_costs::finish() const {
  const read_options& options = table_.options();
  if (unit_ == "%" && without_unit_)
    table_.fail(without_unit_->i, without_unit_->j,
                message(shown(*without_unit_), " has no percent sign, but ", shown(*with_unit_),
                        " has; if either is a name, --names says where the names are"));
  if (with_unit_) add_note(options, "the costs are in ", unit_ == "%" ? "percent" : unit_);
  if (marked_)
    add_note(options, "read ", shown(*marked_), " in line ", table_.line_of(marked_->i),
             and_the_rest(marks_), " as forbidden");

  // Dots that group thousands would leave no whole number of four digits, and no commas between
  // cells.
  const decimal_marks& marks = table_.marks();
  if (!dotted_ || options.decimal != decimal_mark::automatic || marks.has_decimal('.') ||
      marks.has_grouping('.') || marks.has_grouping(',') || greatest_whole_ >= 1000)
    return;
  const bool likely = greatest_whole_ >= 100 || (greatest_whole_ > 0 && has_padded_);
  if (likely && table_.separator() != ',' && table_.separator() != ' ')
    table_.fail(dotted_->i, dotted_->j,
                parsed_number{.cause = parsed_number::flaw::doubtful}.fault(
                    table_.cell(dotted_->i, dotted_->j)));
  if (likely || table_.separator() != ',')
    add_note(options, "read the dot in ", shown(*dotted_),
             " as a decimal point; with --decimal comma it groups thousands");
}

std::string table_costs::shown(example at) const { return excerpt(table_.cell(at.i, at.j)); }

}  // namespace admit::detail
