#include "admit/instance_io.hpp"

#include "base/message.hpp"
#include "io/text/number_scanner.hpp"
#include "io/text/text.hpp"

namespace admit {

using namespace detail;

std::vector<std::vector<i64>> read_cells(std::istream& file, const std::string& name,
                                         const std::vector<i64>& extents) {
  number_scanner in(read_text(file, name), name);
  std::vector<std::vector<i64>> cells;
  while (!in.at_end()) {
    std::vector<i64>& cell = cells.emplace_back();
    for (const i64 extent : extents) cell.push_back(in.next_within("an index", 0, extent - 1));
    if (in.left_on_line() > 0)
      in.fail(message("a line must hold the ", extents.size(), " indices of one cell"));
  }
  return cells;
}

}  // namespace admit
