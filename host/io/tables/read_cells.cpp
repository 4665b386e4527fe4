/// Lists of fixed or forbidden cells, by index or by name.
#include <algorithm>
#include <unordered_map>

#include "admit/error.hpp"
#include "admit/instance_io.hpp"
#include "io/summary.hpp"
#include "io/text/cell_words.hpp"
#include "io/text/cells.hpp"
#include "io/text/numbers.hpp"
#include "io/text/text.hpp"

namespace admit {
namespace {

using namespace detail;

struct cell_line {
  i64 number;
  std::vector<std::string> fields;
};

std::optional<i64> whole_number_in(std::string_view field) {
  const std::optional<number> value = parse_number(field).value;
  const double real = value ? value->as_double() : 0.5;
  if (real != std::trunc(real) || !(std::abs(real) < 0x1p53)) return std::nullopt;
  return static_cast<i64>(real);
}

class cell_list_reader {
 public:
  cell_list_reader(const std::string& name, file_summary& read, std::vector<i64> extents)
      : name_(name), read_(read), extents_(std::move(extents)), indices_(extents_.size()) {
    for (std::size_t axis = 0; axis < std::min(read.names.size(), indices_.size()); ++axis) {
      for (i64 at = 0; const std::string& own : read.names[axis]) {
        if (const auto [place, is_new] = indices_[axis].try_emplace(own, at++); !is_new)
          place->second = repeated;
      }
    }
  }

  std::vector<std::vector<i64>> read(std::string_view text, cell_numbers numbers) {
    split_lines(text);
    skip_titles();
    by_name_ =
        numbers == cell_numbers::automatic ? numbers_are_names() : numbers == cell_numbers::names;
    std::vector<std::vector<i64>> cells;
    for (const cell_line& line : lines_) {
      // Bare indices may run over several lines, but a line must not start a second cell.
      const bool goes_on = !cells.empty() && cells.back().size() < axes();
      std::vector<i64>& cell = goes_on ? cells.back() : cells.emplace_back();
      const std::size_t count = cell.size() + line.fields.size();
      if (count > axes() || (count < axes() && (&line == &lines_.back() || !is_bare(line))))
        fail(line, message("a line must hold the ", axes(), " indices or names of one cell"));
      for (const std::string& field : line.fields)
        cell.push_back(index_of(line, cell.size(), field));
    }
    return cells;
  }

 private:
  static constexpr i64 repeated = -1;

  [[nodiscard]] std::size_t axes() const { return extents_.size(); }
  [[noreturn]] void fail(const cell_line& line, const std::string& cause) const {
    throw input_error(message(name_, ":", line.number, ": ", cause));
  }
  template <class... Parts>
  void note(const Parts&... parts) const {
    read_.notes.push_back(message("in ", name_, ", ", parts...));
  }

  /// `--output` puts an apostrophe before a name that would be a formula.
  [[nodiscard]] std::optional<i64> named(std::size_t axis, const std::string& field) const {
    auto found = indices_[axis].find(field);
    if (found == indices_[axis].end() && field.starts_with('\''))
      found = indices_[axis].find(field.substr(1));
    return found != indices_[axis].end() ? std::optional(found->second) : std::nullopt;
  }
  [[nodiscard]] bool is_known(const std::string& field) const {
    for (std::size_t axis = 0; axis < axes(); ++axis) {
      if (named(axis, field)) return true;
    }
    return whole_number_in(field).has_value();
  }
  static bool is_bare(const cell_line& line) {
    return std::ranges::all_of(line.fields, [](auto& x) { return whole_number_in(x).has_value(); });
  }

  /// Names may hold any sign, so a line is split in each way, and the one that makes the most sense
  /// counts. The last way is for lines such as "(0, 1)  # why".
  [[nodiscard]] std::vector<std::string> fields_of(std::string_view line) const {
    std::string plain(line.substr(0, std::min({line.find(" #"), line.find('%'), line.find("//")})));
    for (char& c : plain) c = std::string_view(",;|'[]()").find(c) != npos ? ' ' : c;
    const std::string_view numbers = std::string_view(plain).substr(0, plain.find('#', 1));
    std::vector<std::string> best;
    i64 best_score = -1;
    for (const auto& [text, separator] : {std::pair(line, ','),
                                          {line, ';'},
                                          {line, '\t'},
                                          {line, '|'},
                                          {line, ' '},
                                          {numbers, ' '}}) {
      std::vector<std::string> fields;
      if (cell_reader(text, separator).read_row(0, fields, 4 * axes() + 64) == npos) continue;
      while (!fields.empty() && fields.back().empty()) fields.pop_back();
      const i64 known = std::ranges::count_if(fields, [&](auto& x) { return is_known(x); });
      if (has_cost_column_ && fields.size() == axes() + 1) fields.pop_back();
      const i64 score = 2 * known + (known >= std::ssize(fields) ? 2 * known : 0) +
                        (fields.size() == axes() ? 3 : (fields.size() > 1 ? 1 : 0));
      if (fields.empty()) return {};
      if (score > best_score) std::tie(best, best_score) = std::pair(std::move(fields), score);
    }
    return best_score < 0 ? std::vector{std::string(line)} : best;
  }

  void split_lines(std::string_view text) {
    i64 comments = 0;
    i64 number = after_separator_line(text) > 0 ? 1 : 0;
    for (std::size_t at = after_separator_line(text); at < text.size();) {
      std::string_view line = text.substr(at, text.find('\n', at) - at);
      at += line.size() + 1;
      line.remove_prefix(cell_reader(line, ' ').skip_blanks(0));
      cell_line found{++number, fields_of(line)};
      const bool is_comment = starts_as_comment(line) || line.starts_with('%');
      if (is_comment && (found.fields.empty() || !named(0, found.fields[0]))) {
        ++comments;
      } else if (!found.fields.empty()) {
        has_cost_column_ =
            has_cost_column_ || (lines_.empty() && found.fields.size() == axes() + 1 &&
                                 heading_of(found.fields.back()) == heading::cost);
        lines_.push_back(std::move(found));
      }
    }
    if (comments > 0) note("skipped a comment", and_the_rest(comments));
  }

  /// Words that name nothing could be a misspelt cell, so a title must look like one.
  [[nodiscard]] bool is_title(std::span<const cell_line> from) const {
    const std::vector<std::string>& words = from[0].fields;
    if (std::ranges::equal(words, read_.axis_titles, {}, lower_case, lower_case)) return true;
    const auto is_heading = [&](const std::string& word) {
      const std::string lowered = lower_case(word);
      return heading_of(word) != heading::other ||
             std::ranges::count(read_.axis_titles, word) > 0 || lowered == "fixed" ||
             lowered == "forbidden";
    };
    const auto known = std::ranges::count_if(words, [&](auto& x) { return is_known(x); });
    if (is_known(words[0]) || (known > 0 && words.size() == axes())) return false;
    if (std::ranges::is_permutation(words, read_.axis_titles))
      fail(from[0], "its columns are not in the order of the instance's");
    if (std::ranges::any_of(words, is_heading)) return true;
    const auto is_other_case = [&](const std::string& word) {
      return std::ranges::any_of(read_.names,
                                 [&](auto& names) { return !similar(names, word).empty(); });
    };
    return from.size() > 1 && std::ranges::none_of(words, is_other_case) &&
           (words.size() != axes() || (read_.names.empty() && is_bare(from.back())));
  }

  void skip_titles() {
    std::span<const cell_line> rest = lines_;
    for (; !rest.empty() && std::ssize(lines_) - std::ssize(rest) < 8 && is_title(rest);
         rest = rest.subspan(1))
      note("skipped the title in line ", rest[0].number, ", ", excerpt(rest[0].fields[0]));
    lines_.erase(lines_.begin(), lines_.end() - std::ssize(rest));
  }

  /// Numbers are indices unless one of them can only be a name.
  [[nodiscard]] bool numbers_are_names() const {
    std::string doubt;
    for (const cell_line& line : lines_) {
      for (std::size_t axis = 0; line.fields.size() == axes() && axis < axes(); ++axis) {
        const std::optional<i64> name = named(axis, line.fields[axis]);
        const std::optional<i64> index = whole_number_in(line.fields[axis]);
        if (!name || name == index) continue;
        if (!index || *index < 0 || *index >= extents_[axis]) return true;
        if (doubt.empty()) doubt = line.fields[axis];
      }
    }
    if (!doubt.empty())
      note("read numbers such as ", doubt, " as indices from 0, though they are names too; ",
           "if they are meant as names, give --cells-by names");
    return false;
  }

  /// A name that differs only in case, or "".
  static std::string similar(const std::vector<std::string>& names, const std::string& word) {
    const auto found = std::ranges::find(names, lower_case(word), lower_case);
    return found != names.end() ? *found : "";
  }

  [[nodiscard]] i64 index_of(const cell_line& line, std::size_t axis,
                             const std::string& field) const {
    const std::optional<i64> name = named(axis, field);
    const std::optional<i64> index = whole_number_in(field);
    const bool has_names = !indices_[axis].empty();
    const bool needs_name = by_name_ && has_names && whole_number_in(read_.names[axis][0]);
    if (name && (by_name_ || !index)) {
      if (*name == repeated) fail(line, excerpt(field) + " is the name of several; give its index");
      return *name;
    }
    if (index && !needs_name) {
      if (*index >= 0 && *index < extents_[axis]) return *index;
      fail(line, message("an index must be within 0..", extents_[axis] - 1, ", not ", field));
    }
    if (!has_names)
      fail(line, excerpt(field) + " is no index, and the instance has no names there");
    const std::string hint = similar(read_.names[axis], field);
    fail(line,
         message(excerpt(field), " is none of the names for place ", axis + 1,
                 " of a line, such as ", excerpt(hint.empty() ? read_.names[axis][0] : hint)));
  }

  const std::string& name_;
  file_summary& read_;
  std::vector<i64> extents_;
  std::vector<std::unordered_map<std::string_view, i64>> indices_;
  std::vector<cell_line> lines_;
  bool has_cost_column_ = false;  ///< As in a file that `--output` wrote.
  bool by_name_ = false;
};

}  // namespace

std::vector<std::vector<i64>> read_cells(std::istream& file, const std::string& name,
                                         file_summary& read, cell_numbers numbers) {
  std::vector<i64> extents = read.shape;
  // The facilities that fill a QAP's spare locations have indices too.
  if (read.problem == problem_kind::qap && extents.size() == 2) extents[0] = extents[1];
  return cell_list_reader(name, read, std::move(extents)).read(read_text(file, name), numbers);
}

std::vector<std::vector<i64>> read_cells(std::istream& file, const std::string& name,
                                         const std::vector<i64>& extents) {
  file_summary unnamed{.shape = extents};
  return read_cells(file, name, unnamed);
}

}  // namespace admit
