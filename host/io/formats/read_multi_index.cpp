/// Reads the instance files of axial and planar problems.
#include "io/formats/read_multi_index.hpp"

#include <charconv>
#include <cmath>
#include <numeric>

#include "base/message.hpp"
#include "io/files.hpp"
#include "io/summary.hpp"
#include "io/text/number_scanner.hpp"
#include "io/text/numbers.hpp"
#include "io/text/text.hpp"
#include "model/multi_index_storage.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

constexpr std::string_view aap_rule = "====";
constexpr std::size_t longest_start = 4096;

/// The title holds "N = 4". It and the rule are blanked, so that lines keep their numbers.
i64 take_aap_size(std::string& text, const std::string& name) {
  const std::size_t rule = text.find(aap_rule);
  const std::size_t sign = text.find('=');
  const std::size_t digits = text.find_first_not_of(" \t", sign + 1);
  i64 n = 0;
  if (sign == rule || std::from_chars(&text[digits], &text[rule], n).ec != std::errc())
    throw input_error(name + ": its title does not give the size as 'N = 10'");
  std::replace_if(
      text.begin(), text.begin() + std::min(text.find('\n', rule), text.size()),
      [](char c) { return c != '\n'; }, ' ');
  return n;
}

/// Takes the header of a text whose numbers are as many as it says, and returns the extents. It is
/// Grundel's, or the extents alone, or the number of axes and n. A cube may also have none.
std::vector<i64> take_extents(number_scanner& in, const read_options& options) {
  const i64 count = in.fields_left();
  std::vector<double> start;
  for (const std::string_view field : in.peek(1 + max_axes)) {
    const std::optional<number> value = parse_number(field).value;
    if (!value || !value->is_integer() || value->as_integer() < 1) break;
    start.push_back(value->as_double());
  }
  const auto fits = [&](int header, std::span<const double> extents) {
    return extents.size() >= 3 && std::accumulate(extents.begin(), extents.end(), 1.0,
                                                  std::multiplies()) == double(count - header);
  };
  const auto take = [&](const char* format, int header, std::span<const double> extents) {
    set_format(options, format);
    in.skip(header);
    return std::vector<i64>(extents.begin(), extents.end());
  };
  const int axes = !start.empty() && start[0] <= max_axes ? static_cast<int>(start[0]) : 0;
  const bool is_grundel =
      std::ssize(start) > axes && fits(1 + axes, std::span(start).subspan(1, axes));
  if (!is_grundel && start.size() > 1 && fits(2, std::vector(axes, start[1])))
    return take("the axes, n and the costs", 2, std::vector(axes, start[1]));
  for (int header = 3; !is_grundel && header <= std::min<i64>(std::ssize(start), max_axes);
       ++header) {
    if (fits(header, std::span(start).first(header)))
      return take("the extents and the costs", header, std::span(start).first(header));
  }
  if (const std::vector cube(3, std::round(std::cbrt(count)));
      !is_grundel && count > 1 && fits(0, cube))
    return take("n^3 costs", 0, cube);
  set_format(options, "Grundel's text");
  std::vector<i64> extents(in.next_within("the number of axes", 3, max_axes));
  for (i64& extent : extents) extent = in.next_integer("an extent");
  return extents;
}

}  // namespace

bool is_aap(std::string_view text) {
  const std::string start =
      lower_case(text.substr(0, std::min(text.find(aap_rule), longest_start)));
  return start.size() < std::min(text.size(), longest_start) &&
         (start.find("n =") != std::string::npos || start.find("n=") != std::string::npos);
}

bool resembles_grundel(const std::string& text, decimal_mark given) {
  try {
    number_scanner in(text, "", given);
    const i64 axes = in.next_within("", 3, max_axes);
    if (in.left_on_line() > 0) return false;
    double cells = static_cast<double>(in.next_within("", 1, max_cells));
    if (in.left_on_line() + 1 != axes) return false;
    for (i64 axis = 1; axis < axes; ++axis)
      cells *= static_cast<double>(in.next_within("", 1, max_cells));
    double count = 0;
    while (!in.next_field().empty()) ++count;
    // Otherwise only the count tells it from a small QAP or linear problem.
    return count == cells || count + axes > 3 * axes * axes + 2 ||
           (std::fmod(count + axes, axes * axes) != 0 && axes != 3);
  } catch (const input_error&) {
    return false;
  }
}

bool is_counted_cube(const std::string& text, decimal_mark given, i64 least) {
  try {
    number_scanner start(text.substr(0, longest_start), "", given);
    const i64 n = start.next_within("", least, 1024);
    if (start.left_on_line() > 0 || 2 * n * n * n > std::ssize(text)) return false;
    number_scanner in(text, "", given);
    in.next();
    // In Grundel's text, the first n of the numbers are extents, and the rest as many as those say.
    double cells = n >= 3 && n <= max_axes ? 1 : -1;
    i64 count = 0;
    for (std::string_view field; !(field = in.next_field()).empty(); ++count) {
      if (count < n && cells > 0) cells *= parse_number(field).value.value_or(0).as_double();
    }
    return count == n * n * n && cells != static_cast<double>(count - n);
  } catch (const input_error&) {
    return false;
  }
}

multi_index_problem read_multi_index(npy_reader& file, index_form form,
                                     const read_options& options) {
  naming(file.name(), [&] { return partitions::of(form, file.shape()); });
  const auto make = [&](auto costs) {
    return naming(file.name(),
                  [&] { return multi_index_storage::make(form, file.shape(), std::move(costs)); });
  };
  return file.is_real() ? make(file.read<double>(options, 2)) : make(file.read<i64>(options));
}

std::vector<multi_index_problem> read_components(npy_reader& file, index_form form,
                                                 const read_options& options) {
  const std::vector<i64> extents(file.shape().begin(),
                                 file.shape().end() - (file.shape().empty() ? 0 : 1));
  const i64 cells = naming(file.name() + ": without its last axis, of components", [&] {
                      return partitions::of(form, extents);
                    }).cells();
  if (file.shape().back() > 1 << 20)
    throw input_error(file.name() + ": a lexicographic objective has 1 to 1048576 components");
  std::vector<multi_index_problem> components;
  const auto split = [&]<class T>(const std::vector<T>& all) {
    for (i64 component = 0; component < file.shape().back(); ++component) {
      std::vector<T> costs(cells);
      for (i64 cell = 0; cell < cells; ++cell)
        costs[cell] = all[cell * file.shape().back() + component];
      components.push_back(naming(message(file.name(), ": component ", component), [&] {
        return multi_index_storage::make(form, extents, std::move(costs));
      }));
    }
  };
  file.is_real() ? split(file.read<double>(options, 2)) : split(file.read<i64>(options, 2));
  return components;
}

multi_index_problem read_multi_index_text(const std::string& text, const std::string& name,
                                          index_form form, const read_options& options) {
  std::string rest = text;
  std::vector<i64> extents;
  if (is_aap(text)) extents.assign(3, take_aap_size(rest, name));
  number_scanner in(std::move(rest), name, options.decimal);
  set_format(options, ".aap");
  if (extents.empty() && is_counted_cube(text, options.decimal, 1)) {
    set_format(options, "n, then n^3 costs");
    extents.assign(3, in.next_integer("n"));
  } else if (extents.empty()) {
    extents = take_extents(in, options);
  }
  const i64 cells = naming(in.place(), [&] { return partitions::of(form, extents); }).cells();
  require_host_memory(8.0 * std::min<i64>(cells, std::ssize(text)), options.memory_limit,
                      name + ": reading it");
  number_list costs;
  while (costs.size() < cells) costs.add(in.next_cost(options));
  in.require_end();
  in.note_skipped(options);
  return naming(name, [&] {
    return std::visit(
        [&](auto& list) { return multi_index_storage::make(form, extents, std::move(list)); },
        costs.values);
  });
}

}  // namespace admit::detail
