#include "io/tables/list_columns.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "admit/error.hpp"
#include "io/summary.hpp"
#include "io/text/text.hpp"

namespace admit::detail {
namespace {

/// A wider table is a list only on request, or if its last title is that of a cost.
constexpr i64 widest_list = 12;

std::string_view without_zeros(std::string_view id) {
  if (id.ends_with(".0")) id.remove_suffix(2);
  return id.substr(std::min(id.find_first_not_of('0'), id.size()));
}

/// Trackers write -1 for a missing report.
bool is_index(std::string_view cell) { return is_id(cell) || cell == "-1"; }

/// Nothing if the column holds neither words nor ids, unless it `must` be an index.
std::optional<index_column> index_in(const table& source, i64 j, i64 first_row, bool must) {
  index_column found = numbered(source.column(j, first_row));
  found.column = j;
  const auto may_be_name = [](const std::string& name) { return is_index(name) || is_word(name); };
  if (!must && !found.has_words && !std::ranges::all_of(found.names, may_be_name))
    return std::nullopt;
  return found;
}

bool repeats(const index_column& axis) { return axis.names.size() < axis.indices.size(); }

/// Lines that repeat others in every cell do not count.
bool has_distinct_lines(const table& source, const list_columns& list, std::size_t axes) {
  const std::vector<i64> order = sorted_lines(list, axes);
  const auto cost = [&](i64 line) { return source.cell(line + list.first_row, list.cost); };
  return std::ranges::adjacent_find(order, [&](i64 a, i64 b) {
           return have_same_indices(list, axes, a, b) &&
                  (!have_same_indices(list, list.axes.size(), a, b) || cost(a) != cost(b));
         }) == order.end();
}

/// Whether each name of one column goes with just one of the other, as an id does with a full name.
bool name_the_same(const index_column& a, const index_column& b) {
  std::vector<i32> partner(a.names.size(), -1);
  for (std::size_t line = 0; line < a.indices.size(); ++line) {
    const i32 before = std::exchange(partner[a.indices[line]], b.indices[line]);
    if (before >= 0 && before != b.indices[line]) return false;
  }
  return a.names.size() == b.names.size();
}

class list_finder {
 public:
  list_finder(const table& source, bool required)
      : table_(source), options_(source.options()), required_(required) {
    const cell_span top = source.row(0).first(source.filled(0));
    const bool has_header =
        options_.names == table_names::automatic
            ? std::ssize(top) == source.width() && is_word(top.back()) &&
                  std::ranges::none_of(top, is_amount)
            : options_.names == table_names::columns || options_.names == table_names::both;
    if (has_header) titles_.assign(top.begin(), top.end());
    titles_.resize(source.width());
    list_.first_row = has_header ? 1 : 0;
  }

  std::optional<list_columns> find() {
    if (table_.height() <= list_.first_row || !choose_columns()) return std::nullopt;
    if (!required_ && !is_likely()) return std::nullopt;
    if (!required_) remove_second_names();
    for (i64 j = 0; j < table_.width(); ++j) {
      if (j != list_.cost && std::ranges::count(list_.axes, j, &index_column::column) == 0)
        add_note(options_, "skipped column ", table_.column_number(j), " (", excerpt(titles_[j]),
                 ")");
    }
    return std::move(list_);
  }

 private:
  /// A column that only names the things of the one before it is no axis. With no other axis, each
  /// thing could only be assigned to its own name.
  void remove_second_names() {
    std::vector<index_column>& axes = list_.axes;
    const bool has_more = table_.width() > std::ssize(axes) + 1 && list_.cost + 1 < table_.width();
    for (std::size_t at = axes.size(); at-- > 1;) {
      if (axes[at].names.size() < 2 || !name_the_same(axes[at - 1], axes[at])) continue;
      const bool is_name = lower_case(titles_[axes[at].column]).ends_with("name");
      if (axes.size() == 2 && (has_more || is_name))
        table_.fail(0, axes[at].column,
                    "each entry of this column goes with just one of the column before, so nothing "
                    "is left to choose; give a line for each pair, or a column for each choice, or "
                    "else --layout list");
      if (is_name) axes.erase(axes.begin() + at);
    }
  }

  [[nodiscard]] bool is_titled(i64 j, heading kind) const { return heading_of(titles_[j]) == kind; }
  [[nodiscard]] bool names_things(i64 j) const {
    return is_titled(j, heading::role) || is_titled(j, heading::id);
  }

  /// The cost is in the first column with such a title, or else in the last. The indices precede
  /// it, but for a data frame's line numbers.
  bool choose_columns() {
    const i64 width = table_.width();
    list_.cost = 0;
    while (list_.cost + 1 < width && !is_titled(list_.cost, heading::cost)) ++list_.cost;
    const i64 end = list_.cost >= 2 ? list_.cost : width;
    const bool numbered = list_.first_row > 0 && end - (list_.cost < end ? 1 : 0) > 2 &&
                          (titles_[0].empty() || is_titled(0, heading::id)) &&
                          counts_up(table_.column(0, 1));
    for (i64 j = numbered ? 1 : 0; j < end; ++j) {
      if (j == list_.cost) continue;
      if (std::ssize(list_.axes) == most_list_axes) return false;
      auto axis = index_in(table_, j, list_.first_row, required_);
      if (!axis || (!required_ && is_titled(j, heading::cost))) return false;
      list_.axes.push_back(std::move(*axis));
    }
    return list_.axes.size() >= 2;
  }

  [[nodiscard]] bool is_likely() const {
    const std::vector<index_column>& axes = list_.axes;
    const auto later = std::span(axes).subspan(1);
    const bool worded = std::ranges::any_of(later, &index_column::has_words);
    const bool roles =
        std::ranges::all_of(axes, [&](const auto& x) { return names_things(x.column); });
    const bool titled =
        is_titled(list_.cost, heading::cost) || (roles && titles_[list_.cost] == "c");
    if (roles && titled) return true;
    // So many columns of names and small numbers are likelier a matrix with labels.
    if (axes.size() > 5 && !titled)
      return has_list_pattern(has_distinct_lines(table_, list_, axes.size()), false);
    if (roles && !names_things(list_.cost) && !is_series(titles_) && repeats(axes[0]) &&
        has_distinct_lines(table_, list_, axes.size()))
      return true;
    const bool is_numbered = titled && is_series(std::span(titles_).first(list_.cost));
    if (axes.size() > 2 && !axes.back().has_words && !(is_numbered && repeats(axes[0])) &&
        has_distinct_lines(table_, list_, axes.size() - 1)) {
      if (worded && repeats(axes[0]))
        table_.fail(0, axes.back().column,
                    "this column could hold an index or a further cost; give --layout list for an "
                    "index, or else remove it");
      return false;
    }
    const bool some_repeat = repeats(axes[0]) || (list_.cost + 1 == table_.width() &&
                                                  std::ranges::any_of(later, repeats));
    if (worded) return repeats(axes[0]) || (some_repeat && axes.back().has_words);
    const bool distinct = has_distinct_lines(table_, list_, axes.size());
    if (titled && some_repeat && (distinct || is_numbered)) return true;
    // A list with a pair at two costs is refused later, so it must be sure.
    return has_list_pattern(distinct, titled && some_repeat);
  }

  /// Whether the indices run through their values as costs hardly would.
  [[nodiscard]] bool has_list_pattern(bool distinct, bool has_titles) const {
    if (!std::ranges::all_of(list_.axes, repeats) && !has_titles) return false;
    const auto lines = static_cast<double>(list_.axes[0].indices.size());
    double cells = 1;
    for (const index_column& axis : list_.axes) cells *= static_cast<double>(axis.names.size());
    const bool sorted =
        lines >= 6 && std::ranges::is_sorted(sorted_lines(list_, list_.axes.size()));
    const bool is_bare = list_.first_row == 0 && !list_.axes[0].has_words;
    const bool strong = sorted || (cells == lines && lines >= 4);
    if (strong && distinct && !is_bare && !is_series(titles_)) return true;
    const bool costs_differ = !index_in(table_, list_.cost, list_.first_row, false);
    if (strong || has_titles || (lines >= 6 && (costs_differ || (distinct && 2 * lines >= cells))))
      add_note(options_,
               "read it as a matrix, though its first columns may be indices; if each line ",
               "lists one cost, give --layout list");
    return false;
  }

  const table& table_;
  const read_options& options_;
  bool required_;
  std::vector<std::string> titles_;
  list_columns list_;
};

}  // namespace

index_column numbered(const std::vector<std::string>& cells) {
  index_column found;
  std::unordered_map<std::string_view, i32> known;
  for (const std::string& cell : cells) {
    if (known.try_emplace(cell, known.size()).second) found.names.push_back(cell);
  }
  std::vector<char> worded(found.names.size());
  std::ranges::transform(found.names, worded.begin(), is_word);
  // One word among numbers is likelier a faulty cost than a name.
  const auto words =
      std::ranges::count_if(cells, [&](const auto& x) { return worded[known.at(x)] != 0; });
  found.has_words = 2 * words > std::ssize(cells);
  if (std::ranges::all_of(found.names, is_index)) {
    std::ranges::stable_sort(found.names, {}, [](const std::string& id) {
      return std::tuple(id != "-1", without_zeros(id).size(), without_zeros(id));
    });
    for (i32 at = 0; at < std::ssize(found.names); ++at) known.at(found.names[at]) = at;
  }
  found.indices.reserve(cells.size());
  for (const std::string& cell : cells) found.indices.push_back(known.at(cell));
  return found;
}

bool have_same_indices(const list_columns& list, std::size_t axes, i64 line, i64 other) {
  return std::ranges::all_of(std::span(list.axes).first(axes), [&](const index_column& axis) {
    return axis.indices[line] == axis.indices[other];
  });
}

std::vector<i64> sorted_lines(const list_columns& list, std::size_t axes) {
  std::vector<i64> order(list.axes[0].indices.size());
  std::iota(order.begin(), order.end(), 0);
  while (axes-- > 0)
    std::ranges::stable_sort(order, {}, [&](i64 line) { return list.axes[axes].indices[line]; });
  return order;
}

std::optional<list_columns> find_list(const table& source, bool needs_three_indices) {
  const read_options& options = source.options();
  const bool required = options.layout == table_layout::list || needs_three_indices;
  const bool excluded = options.names != table_names::automatic || options.name_columns ||
                        options.totals != table_totals::automatic ||
                        (source.width() > widest_list &&
                         heading_of(source.cell(0, source.width() - 1)) != heading::cost);
  if (options.layout == table_layout::matrix || (excluded && !required)) return std::nullopt;
  auto found = source.width() < 3 ? std::nullopt : list_finder(source, required).find();
  if (!found && options.layout == table_layout::list)
    throw input_error(message(source.name(), ": a list has lines of 2 to ", most_list_axes,
                              " indices and a cost"));
  return found;
}

}  // namespace admit::detail
