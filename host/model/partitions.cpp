#include "model/partitions.hpp"

#include <algorithm>

#include "admit/error.hpp"
#include "base/message.hpp"

namespace admit::detail {

partitions partitions::of(index_form form, std::span<const i64> extents, std::size_t least_axes) {
  const bool planar = form == index_form::planar;
  const auto refuse = [&](const auto&... cause) {
    throw input_error(message("the array has shape ", tuple_text(extents), ", but ", cause...));
  };
  if (planar && (extents.size() != 3 || std::ranges::count(extents, extents[0]) != 3))
    refuse("a planar problem has (n, n, n)");
  if (extents.size() < least_axes || extents.size() > max_axes)
    refuse("an axial problem has 3 to ", max_axes, " axes");
  double cells = 1;
  for (const i64 extent : extents) cells *= static_cast<double>(std::max<i64>(extent, 1));
  if (std::ranges::min(extents) < 0 || cells > max_cells)
    refuse("a problem can have at most ", max_cells, " cells");

  partitions found{planar, static_cast<int>(extents.size()), 1, static_cast<int>(extents.back()),
                   infinity<int>};
  for (int part = 0; part < found.parts; ++part) {
    const int extent = found.extents[part] = static_cast<int>(extents[part]);
    found.starts[part + 1] = found.starts[part] + (planar ? extent * extent : extent);
    found.chosen = std::min(found.chosen, found.classes(part));
    if (part + 1 < found.parts) found.lines *= extent;
  }
  return found;
}

}  // namespace admit::detail
