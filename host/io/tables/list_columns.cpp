#include "io/tables/list_columns.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "admit/error.hpp"
#include "io/summary.hpp"
#include "io/text/text.hpp"
#include "model/partitions.hpp"

namespace admit::detail {
namespace {

/// A wider table is a list only on request.
constexpr i64 widest_list = 12;

std::string_view without_zeros(std::string_view id) {
  if (id.ends_with(".0")) id.remove_suffix(2);
  return id.substr(std::min(id.find_first_not_of('0'), id.size()));
}

/// Nothing if the column holds neither words nor ids, unless it `must` be an index.
std::optional<index_column> index_in(const table& source, i64 j, i64 first_row, bool must) {
  const std::vector<std::string> cells = source.column(j, first_row);
  index_column found{j};
  std::unordered_map<std::string_view, i32> known;
  for (const std::string& cell : cells) {
    if (known.try_emplace(cell, known.size()).second) found.names.push_back(cell);
  }
  const auto may_be_name = [](const std::string& name) { return is_id(name) || is_word(name); };
  std::vector<char> worded(found.names.size());
  std::ranges::transform(found.names, worded.begin(), is_word);
  // One word among numbers is likelier a faulty cost than a name.
  const auto words =
      std::ranges::count_if(cells, [&](const auto& x) { return worded[known.at(x)] != 0; });
  found.has_words = 2 * words > std::ssize(cells);
  if (!must && !found.has_words && !std::ranges::all_of(found.names, may_be_name))
    return std::nullopt;
  if (std::ranges::all_of(found.names, is_id)) {
    std::ranges::stable_sort(found.names, {}, [](const std::string& id) {
      return std::pair(without_zeros(id).size(), without_zeros(id));
    });
    for (i32 at = 0; at < std::ssize(found.names); ++at) known.at(found.names[at]) = at;
  }
  found.indices.reserve(cells.size());
  for (const std::string& cell : cells) found.indices.push_back(known.at(cell));
  return found;
}

bool repeats(const index_column& axis) { return axis.names.size() < axis.indices.size(); }

bool has_distinct_lines(const list_columns& list, std::size_t axes) {
  const std::vector<i64> order = sorted_lines(list, axes);
  return std::ranges::adjacent_find(order, [&](i64 a, i64 b) {
           return have_same_indices(list, axes, a, b);
         }) == order.end();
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
    for (i64 j = 0; j < table_.width(); ++j) {
      if (j != list_.cost && std::ranges::count(list_.axes, j, &index_column::column) == 0)
        add_note(options_, "skipped column ", table_.column_number(j), " (", excerpt(titles_[j]),
                 ")");
    }
    return std::move(list_);
  }

 private:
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
      auto axis = index_in(table_, j, list_.first_row, required_);
      if (!axis || (!required_ && is_titled(j, heading::cost))) return false;
      list_.axes.push_back(std::move(*axis));
    }
    return list_.axes.size() >= 2 && std::ssize(list_.axes) <= max_axes;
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
    if (roles && !names_things(list_.cost) && !is_series(titles_) && repeats(axes[0]) &&
        has_distinct_lines(list_, axes.size()))
      return true;
    if (axes.size() > 2 && !axes.back().has_words && has_distinct_lines(list_, axes.size() - 1)) {
      if (worded && repeats(axes[0]))
        table_.fail(0, axes.back().column,
                    "this column could hold an index or a further cost; give --layout list for an "
                    "index, or else remove it");
      return false;
    }
    const bool some_repeat = repeats(axes[0]) || (list_.cost + 1 == table_.width() &&
                                                  std::ranges::any_of(later, repeats));
    if (worded) return repeats(axes[0]) || (some_repeat && axes.back().has_words);
    if (!has_distinct_lines(list_, axes.size())) return false;
    return (titled && some_repeat) || has_list_pattern();
  }

  /// Whether the indices run through their values as costs hardly would.
  [[nodiscard]] bool has_list_pattern() const {
    if (!std::ranges::all_of(list_.axes, repeats)) return false;
    const auto lines = static_cast<double>(list_.axes[0].indices.size());
    double cells = 1;
    for (const index_column& axis : list_.axes) cells *= static_cast<double>(axis.names.size());
    const bool sorted =
        lines >= 6 && std::ranges::is_sorted(sorted_lines(list_, list_.axes.size()));
    const bool is_bare = list_.first_row == 0 && !list_.axes[0].has_words;
    const bool strong = sorted || (cells == lines && lines >= 4);
    if (strong && !is_bare && !is_series(titles_)) return true;
    if (strong || (lines >= 6 && 2 * lines >= cells))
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
                        options.totals != table_totals::automatic || source.width() > widest_list;
  if (options.layout == table_layout::matrix || (excluded && !required)) return std::nullopt;
  auto found = source.width() < 3 ? std::nullopt : list_finder(source, required).find();
  if (!found && options.layout == table_layout::list)
    throw input_error(
        message(source.name(), ": a list has lines of 2 to ", max_axes, " indices and a cost"));
  return found;
}

}  // namespace admit::detail
