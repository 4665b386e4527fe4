#include "io/formats/read_npz.hpp"

#include <algorithm>
#include <cmath>

#include "admit/error.hpp"
#include "io/formats/lap_readers.hpp"
#include "io/formats/pair_list.hpp"
#include "io/summary.hpp"
#include "io/tables/qap_pair.hpp"
#include "io/text/text.hpp"
#include "model/lap_rules.hpp"
#include "runtime/memory.hpp"

namespace admit::detail {
namespace {

/// The first array with one of these names, in any case.
archive_member* array_called(std::vector<archive_member>& members,
                             std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    for (archive_member& member : members) {
      if (lower_case(member.name) == std::string(key) + ".npy") return &member;
    }
  }
  return nullptr;
}

std::string place_of_member(const std::string& name, const archive_member& member) {
  return message(name, ": ", excerpt(member.name));
}

class sparse_archive {
 public:
  sparse_archive(std::vector<archive_member>& members, const std::string& name,
                 const read_options& options)
      : members_(members), name_(name), options_(options) {}

  lap_file read() {
    const std::vector<i64> shape = integers("shape");
    if (shape.size() != 2 || std::ranges::min(shape) < 0 || std::ranges::max(shape) >= max_lap_side)
      fail("its shape is not that of a cost matrix");
    require_host_memory(100.0 * std::ranges::max(shape), options_.memory_limit,
                        message(name_, ": a problem of shape ", tuple_text(shape)));
    const std::vector<number> values = data();
    const auto [rows, columns] = coordinates(shape, std::ssize(values));
    if (rows.size() != values.size() || columns.size() != values.size())
      fail("its arrays differ in length");
    pair_list pairs;
    for (std::size_t at = 0; at < values.size(); ++at) {
      if (rows[at] < 0 || rows[at] >= shape[0] || columns[at] < 0 || columns[at] >= shape[1])
        fail(message("entry ", at, " lies outside the matrix"));
      pairs.add(rows[at], columns[at], values[at]);
    }
    return pairs.finish(shape[0], shape[1], name_, options_, true);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw input_error(name_ + ": " + cause);
  }

  archive_member& member(std::string_view key) {
    archive_member* found = array_called(members_, {key});
    if (found == nullptr) fail(message("this sparse matrix lacks its array '", key, "'"));
    return *found;
  }

  std::vector<i64> integers(std::string_view key) {
    memory_stream in(member(key).bytes);
    npy_reader array(in, place_of_member(name_, member(key)));
    if (array.is_real()) fail(message("its array '", key, "' must hold integers"));
    return array.read<i64>(options_);
  }

  std::vector<number> data() {
    memory_stream in(member("data").bytes);
    npy_reader array(in, place_of_member(name_, member("data")));
    const auto as_numbers = [](const auto& values) {
      return std::vector<number>(values.begin(), values.end());
    };
    const std::vector<number> values = array.is_real() ? as_numbers(array.read<double>(options_, 8))
                                                       : as_numbers(array.read<i64>(options_, 8));
    if (std::ranges::any_of(values, [](const number& x) { return std::isnan(x.as_double()); }))
      fail(message("an entry is NaN", nan_advice));
    return values;
  }

  /// The array `format` holds a string, whose letters end the member.
  [[nodiscard]] bool has_format(std::string_view format) {
    std::string bytes = member("format").bytes;
    std::erase(bytes, '\0');
    return bytes.ends_with(format);
  }

  std::pair<std::vector<i64>, std::vector<i64>> coordinates(const std::vector<i64>& shape,
                                                            i64 count) {
    if (has_format("coo") && array_called(members_, {"coords"}) == nullptr)
      return {integers("row"), integers("col")};
    if (has_format("coo")) {
      const std::vector<i64> both = integers("coords");
      const auto middle = both.begin() + std::ssize(both) / 2;
      return {{both.begin(), middle}, {middle, both.end()}};
    }
    const bool by_rows = has_format("csr");
    if (!by_rows && !has_format("csc")) fail("save this sparse matrix as CSR, CSC or COO");
    const std::vector<i64> starts = integers("indptr");
    if (std::ssize(starts) != shape[by_rows ? 0 : 1] + 1 || starts[0] != 0 ||
        starts.back() != count || !std::ranges::is_sorted(starts))
      fail("its array 'indptr' does not fit the others");
    std::vector<i64> lines;
    for (i64 line = 0; line + 1 < std::ssize(starts); ++line) lines.resize(starts[line + 1], line);
    if (by_rows) return {std::move(lines), integers("indices")};
    return {integers("indices"), std::move(lines)};
  }

  std::vector<archive_member>& members_;
  const std::string& name_;
  const read_options& options_;
};

}  // namespace

std::optional<lap_file> read_scipy_sparse(std::vector<archive_member>& members,
                                          const std::string& name, const read_options& options) {
  if (array_called(members, {"format"}) == nullptr || array_called(members, {"data"}) == nullptr)
    return std::nullopt;
  set_format(options, "SciPy sparse .npz");
  return sparse_archive(members, name, options).read();
}

std::optional<qap_problem> read_qap_arrays(std::vector<archive_member>& members,
                                           const std::string& name, const read_options& options) {
  std::vector chosen{array_called(members, {"flow", "flows", "f", "a"}),
                     array_called(members, {"distance", "distances", "dist", "d", "b"})};
  if (chosen[0] != nullptr && chosen[1] != nullptr) {
    if (archive_member* linear = array_called(members, {"linear", "c"})) chosen.push_back(linear);
  } else if (members.size() == 2 && array_called(members, {"cost", "costs"}) == nullptr) {
    chosen = {members.data(), &members[1]};
  } else {
    return std::nullopt;
  }
  std::vector<matrix_file> parts;
  for (archive_member* member : chosen) {
    if (!has_extension(member->name, ".npy")) return std::nullopt;
    memory_stream in(member->bytes);
    npy_reader array(in, place_of_member(name, *member));
    parts.push_back({array.name(), read_lap(array, options)});
  }
  add_note(options, "took ", excerpt(chosen[0]->name), " for the flows and ",
           excerpt(chosen[1]->name), " for the distances");
  for (archive_member& member : members) {
    if (std::ranges::count(chosen, &member) == 0)
      add_note(options, "skipped ", excerpt(member.name));
  }
  set_format(options, ".npz");
  return pair_matrices(std::move(parts), options);
}

archive_member& main_member(std::vector<archive_member>& members, const std::string& name,
                            const read_options& options) {
  if (members.size() == 1) return members[0];
  if (members.empty()) throw input_error(name + ": the archive is empty");
  archive_member* costs = array_called(members, {"costs", "cost"});
  if (costs == nullptr)
    throw input_error(
        message(name, ": it holds ", excerpt(members[0].name), and_the_rest(std::ssize(members)),
                "; call the array of costs 'costs', or a QAP's 'flow' and 'distance'"));
  const archive_member& other = members[costs == members.data() ? 1 : 0];
  add_note(options, "skipped ", excerpt(other.name), and_the_rest(std::ssize(members) - 1));
  return *costs;
}

}  // namespace admit::detail
