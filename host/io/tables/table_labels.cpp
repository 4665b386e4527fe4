#include "io/tables/table_labels.hpp"

#include <algorithm>

#include "io/summary.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

/// How far from either edge a table is searched for columns of labels.
constexpr i64 most_label_columns = 6;

/// Such as "10%", "20%" beside plain numbers.
bool have_own_unit(cell_span cells, const std::string& neighbour) {
  return !cells.empty() && split_amount(neighbour).unit.empty() && is_amount(neighbour) &&
         std::ranges::all_of(cells, [](const std::string& cell) {
           const std::string_view unit = split_amount(cell).unit;
           return !unit.empty() && !is_currency_symbol(unit);
         });
}

class label_finder {
 public:
  explicit label_finder(const table& source)
      : table_(source),
        options_(source.options()),
        top_(source.row(0).begin(), source.row(0).begin() + source.filled(0)) {
    top_.resize(std::max<std::size_t>(top_.size(), 1));
    below_ = source.height() - 1;
    if (below_ > 2 && names_totals(source.cell(below_, 0))) --below_;
  }

  table_labels find() {
    const table_names names = options_.names;
    found_.has_header = names == table_names::automatic
                            ? has_header()
                            : names == table_names::columns || names == table_names::both;
    const bool is_short = found_.has_header && table_.height() > 1 && !top_[0].empty() &&
                          std::ssize(top_) + 1 == table_.width() &&
                          std::ssize(table_.row(0)) < std::ssize(table_.row(1));
    i64 first = names == table_names::rows || names == table_names::both ? 1 : 0;
    const bool decides = names == table_names::automatic && !options_.name_columns;
    if (decides && is_short) top_.insert(top_.begin(), "");
    first = std::min<i64>(options_.name_columns.value_or(decides ? count_labels() : first),
                          table_.width());
    found_.header_shift = is_short && first > 0 ? 1 : 0;
    std::vector<i64> labels;
    for (i64 j = 0; j < table_.width(); ++j)
      (j < first || (decides && follows_as_label(j)) ? labels : found_.cost_columns).push_back(j);
    choose_names(labels, first);
    std::erase_if(labels, [&](i64 j) { return std::ranges::count(found_.name_columns, j) > 0; });
    for (i64 at = 0; at < std::min(std::ssize(labels), most_label_columns); ++at)
      add_note(options_, "skipped ", column_text(labels[at]),
               and_the_rest(at + 1 == most_label_columns ? std::ssize(labels) - at : 0),
               ", which holds no costs");
    return found_;
  }

 private:
  /// The first column of words names the rows, unless it repeats itself. Then another column of
  /// labels does, or all that `lead` the costs do together.
  void choose_names(std::span<const i64> labels, i64 lead) {
    std::vector<i64>& names = found_.name_columns;
    if (lead > 0) names = {first_words_};
    if (lead > 0 && are_distinct(entries(first_words_))) return;
    labels = labels.first(std::min(std::ssize(labels), lead > 0 ? lead : most_label_columns));
    for (const i64 j : labels.first(std::min(std::ssize(labels), 2 * most_label_columns))) {
      if (!are_distinct(entries(j))) continue;
      names = {j};
      return;
    }
    if (lead > 1 && lead <= 2 * most_label_columns) names.assign(labels.begin(), labels.end());
  }

  [[nodiscard]] std::string title(i64 j) const {
    return found_.has_header && j < std::ssize(top_) ? top_[j] : "";
  }
  [[nodiscard]] std::string column_text(i64 j) const {
    return message("column ", table_.column_number(j),
                   title(j).empty() ? "" : " (" + excerpt(title(j)) + ")");
  }
  /// A column's cells, without the header and a row of totals.
  [[nodiscard]] std::vector<std::string> entries(i64 j) const {
    std::vector<std::string> cells = table_.column(j, found_.has_header ? 1 : 0);
    if (below_ + 1 < table_.height() || (j == 0 && cells.size() > 2 && cells.back().empty()))
      cells.pop_back();
    return cells;
  }

  bool has_header() const {
    if (table_.is_header(0)) return true;
    const std::string& corner = top_[0];
    std::vector<std::string> side = table_.column(0, 1);
    const bool worded = side.empty() ? is_word(corner) : are_words(side);
    cell_span rest = cell_span(top_).subspan(1);
    if (corner.empty() && !rest.empty() && (worded || counts_up(rest))) return true;
    if (!options_.nan_forbids && rest.size() <= 1 && is_mark(top_.back()) && !is_amount(corner))
      return true;
    if (rest.size() > 2 && names_totals(rest.back())) rest = rest.first(rest.size() - 1);
    const heading kind = heading_of(corner);
    const bool leaves_a_square = below_ == std::ssize(rest);
    if (are_distinct_ids(rest) && below_ > 0 &&
        (kind == heading::id || (kind == heading::role && (leaves_a_square || counts_up(rest)))))
      return true;
    if (is_word(corner) && have_own_unit(rest, table_.cell(std::min<i64>(below_, 1), 1)))
      return true;
    const cell_span costs = worded ? rest : cell_span(top_);
    if (counts_up(costs) && below_ == std::ssize(costs) && below_ > 2)
      table_.fail(0, 0, message("this row could hold costs or names", names_advice));
    if (corner.empty() && !rest.empty() && !has_other_gap())
      table_.fail(
          0, 0,
          message("it is empty, so its row and column could hold costs or names", names_advice));
    if (costs.size() > 2 &&
        (counts_up(costs) || (worded && leaves_a_square && are_distinct_ids(costs))))
      add_note(options_, "read the first row as costs, though it ",
               counts_up(costs) ? counting(costs) : "may hold ids",
               "; if it holds names, give --names ", worded ? "both" : "columns");
    return false;
  }

  static std::string counting(cell_span cells) {
    return message("counts ", cells[0], ", ", cells[1], ", ", cells[2],
                   cells.size() > 3 ? ", ..." : "");
  }

  [[nodiscard]] bool has_other_gap() const {
    for (i64 i = 1; i < table_.height(); ++i) {
      if (table_.filled(i) < table_.width() ||
          std::ranges::any_of(table_.row(i).first(table_.width()), &std::string::empty))
        return true;
    }
    return false;
  }

  /// Unless marks forbid, a first column of different ones such as "x" and "M" holds names.
  [[nodiscard]] bool are_names(cell_span cells, i64 j) const {
    return are_words(cells) ||
           (j == 0 && !options_.nan_forbids && !cells.empty() &&
            std::ranges::all_of(cells, is_mark) && std::ranges::count(cells, cells[0]) == 1);
  }

  /// Columns of text are labels, and so is all that stands before them. Ids may follow.
  i64 count_labels() {
    i64 count = 0;
    for (i64 j = 0; j < std::min(most_label_columns, std::max<i64>(table_.width() - 1, 1)); ++j) {
      const std::vector<std::string> cells = entries(j);
      const heading kind = heading_of(title(j));
      const bool headed = kind == heading::id || kind == heading::role;
      const bool below_corner =
          j == 0 && cells.size() > 1 && are_words(cell_span(cells).subspan(1));
      if (!are_names(cells, j) && !below_corner && !(headed && std::ranges::any_of(cells, is_word)))
        continue;
      if (j > 0 && (!found_.has_header ? cells.size() < 3 : cells.size() < 2)) break;
      if (count == 0) first_words_ = j;
      count = j + 1;
    }
    if (count == 0 && found_.has_header && top_[0].empty()) count = 1;
    while (count + 1 < table_.width() && count < most_label_columns && holds_ids(count)) ++count;
    return count;
  }

  /// Whether a column after the first costs holds remarks, names or ids.
  bool follows_as_label(i64 j) {
    if (title(j).empty() || found_.cost_columns.empty() || table_.height() < 3) return false;
    if (j + 1 == table_.width() && heading_of(title(j)) == heading::id)
      return are_distinct_ids(entries(j));
    const cell_span first_row = table_.row(1);
    const std::string first = j < std::ssize(first_row) ? first_row[j] : "";
    if (is_amount(first) || (!is_word(first) && j + most_label_columns < table_.width()))
      return false;
    if (contents_.empty()) survey_columns();
    return contents_[j].has_word && !contents_[j].may_hold_cost;
  }

  /// One pass for all columns, since finding a single cell reads its row up to there.
  void survey_columns() {
    contents_.resize(table_.width());
    for (i64 i = 1; i < table_.height(); ++i) {
      const cell_span cells = table_.row(i).first(table_.filled(i));
      for (std::size_t j = 0; j < cells.size(); ++j) {
        auto& [has_word, may_hold_cost] = contents_[j];
        const std::string& cell = cells[j];
        may_hold_cost = may_hold_cost || is_amount(cell) ||
                        (!cell.empty() && (is_digit(cell[0]) || cell[0] == '#'));
        has_word = has_word || (!may_hold_cost && i <= below_ && is_word(cell));
      }
    }
  }

  /// For a column of numbers that has only labels to its left.
  [[nodiscard]] bool holds_ids(i64 j) const {
    const std::vector<std::string> cells = entries(j);
    const heading kind = heading_of(title(j));
    const bool counts = counts_up(cells) && cells.size() > 2;
    const std::string remedy = j > 0 ? message("--name-columns ", j + 1)
                                     : (found_.has_header ? "--names both" : "--names rows");
    if (found_.has_header) {
      if (kind == heading::id && heading_of(title(j + 1)) != heading::id) return true;
      if (kind == heading::id && are_distinct_ids(cells)) return true;
      cell_span titles = cell_span(top_).subspan(std::min<std::size_t>(j, top_.size() - 1));
      if (titles.size() > 2 && names_totals(titles.back()))
        titles = titles.first(titles.size() - 1);
      const bool is_square = titles.size() == cells.size();
      const bool leaves_a_square = titles.size() == cells.size() + 1;
      if (!is_square && have_own_unit(cells, table_.cell(table_.height() - 1, j + 1))) return true;
      if (!are_distinct_ids(cells) || (is_square && j > 0 && kind == heading::other)) return false;
      const bool odd_one_out = !is_series(titles) && is_series(titles.subspan(1));
      const bool role = kind == heading::role && heading_of(title(j + 1)) != heading::role;
      if (role && (odd_one_out || leaves_a_square || counts)) return true;
      if (!is_series(titles) && !is_square &&
          (counts || (j == 0 && (role || (leaves_a_square && counts_up(cells))))))
        table_.fail(0, j,
                    message("this column could hold costs or names; give ", remedy,
                            " if it holds ids, or else ",
                            j > 0 ? message("--name-columns ", j) : "--names columns"));
      if (!counts && cells.size() > 1 &&
          (role || odd_one_out || (leaves_a_square && !is_series(titles))))
        add_note(options_, "read ", column_text(j), " as costs; if it holds ids, give ", remedy);
    }
    if (counts)
      add_note(options_, "read ", j == 0 ? "the first column" : column_text(j),
               " as costs, though it ", counting(cells), "; if it holds ids, give ", remedy);
    return false;
  }

  const table& table_;
  const read_options& options_;
  std::vector<std::string> top_;  ///< The first row.
  i64 below_ = 0;                 ///< The rows below it, without one of totals.
  i64 first_words_ = 0;           ///< The first column of labels that holds words.
  struct column_contents {
    bool has_word = false;
    bool may_hold_cost = false;
  };
  std::vector<column_contents> contents_;
  table_labels found_;
};

}  // namespace

table_labels find_labels(const table& source) { return label_finder(source).find(); }

std::vector<std::string> joined_columns(const table& source, std::span<const i64> columns,
                                        i64 first_row) {
  std::vector<std::string> names = source.column(columns[0], first_row);
  for (const i64 j : columns.subspan(1)) {
    for (i64 i = first_row; std::string& name : names) name += " " + source.cell(i++, j);
  }
  return names;
}

}  // namespace admit::detail
