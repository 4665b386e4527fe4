#include <ostream>

#include "admit/multi_index_io.hpp"
#include "io/files.hpp"
#include "io/formats/npy.hpp"
#include "io/text/numbers.hpp"
#include "model/multi_index_storage.hpp"

namespace admit {

using namespace detail;

namespace {

/// No file format holds an unmatched cost.
const auto& given_costs(const multi_index_problem& problem) {
  const multi_index_storage& storage = multi_index_storage::of(problem);
  return storage.unmatched ? multi_index_storage::of(storage.unmatched->given).costs
                           : storage.costs;
}

}  // namespace

void write_multi_index(std::ostream& out, const multi_index_problem& problem) {
  out << std::to_string(problem.extents().size()) << '\n';
  for (const i64 extent : problem.extents()) out << std::to_string(extent) << ' ';
  const auto write = [&](const auto& costs) {
    for (i64 cell = 0; cell < std::ssize(costs); ++cell)
      out << (cell % problem.extents().back() == 0 ? '\n' : ' ') << cost_text(costs[cell]);
  };
  std::visit(write, given_costs(problem));
  out << '\n';
}

void write_multi_index(const std::filesystem::path& path, const multi_index_problem& problem) {
  replace_file(path, [&](std::ostream& out) {
    if (path.extension() != ".npy") return write_multi_index(out, problem);
    std::visit([&]<class T>(
                   const std::vector<T>& costs) { write_npy<T>(out, problem.extents(), {costs}); },
               given_costs(problem));
  });
}

}  // namespace admit
