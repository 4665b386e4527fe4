/// The partitions of an array's cells that make an axial or a planar problem.
#pragma once

#include <array>
#include <span>

#include "admit/multi_index_problem.hpp"
#include "base/types.hpp"

namespace admit::detail {

inline constexpr int max_axes = 5;
inline constexpr i64 max_cells = i64{1} << 30;

/// A line is the cells that differ only in the last index. Along it, a partition's class either
/// stays the same or counts up. Classes are numbered through all partitions.
struct partitions {
  /// Throws `input_error` for a shape that the form cannot have.
  static partitions of(index_form form, std::span<const i64> extents, std::size_t least_axes = 3);

  bool planar = false;
  int parts = 0;  ///< As many as there are axes.
  int lines = 0;
  int length = 0;
  int chosen = 0;  ///< ν, the number of cells in an assignment.
  std::array<int, max_axes> extents{};
  std::array<int, max_axes + 1> starts{};  ///< Each partition's first class.

  [[nodiscard]] ADMIT_HOST_DEVICE i64 cells() const { return i64{lines} * length; }
  [[nodiscard]] int classes() const { return starts[parts]; }
  [[nodiscard]] int classes(int part) const { return starts[part + 1] - starts[part]; }
  /// Whether each class must hold a cell. Otherwise it may hold none, and its dual is at most 0.
  [[nodiscard]] bool exact(int part) const { return classes(part) == chosen; }
  [[nodiscard]] int first_exact() const {
    int part = 0;
    while (!exact(part)) ++part;
    return part;
  }
  [[nodiscard]] ADMIT_HOST_DEVICE bool counts_up(int part) const {
    return planar ? part > 0 : part == parts - 1;
  }

  /// Calls `visit(part, class)` for the line's first cell.
  template <class Visit>
  ADMIT_HOST_DEVICE void for_each_class(u32 line, Visit visit) const {
    if (planar) {
      const auto n = static_cast<u32>(length);
      visit(0, line);
      visit(1, starts[1] + line / n * n);
      visit(2, starts[2] + line % n * n);
      return;
    }
    for (int part = max_axes - 1; part > 0; --part) {
      if (part >= parts) continue;
      const u32 extent = part == parts - 1 ? 1 : extents[part];
      visit(part, starts[part] + line % extent);
      line /= extent;
    }
    visit(0, line);
  }

  [[nodiscard]] std::array<int, max_axes> classes_of(i64 cell) const {
    std::array<int, max_axes> found{};
    for_each_class(cell / length, [&](int part, int first) {
      found[part] = first + (counts_up(part) ? cell % length : 0);
    });
    return found;
  }
};

}  // namespace admit::detail
