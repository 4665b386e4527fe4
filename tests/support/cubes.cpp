#include "support/cubes.hpp"

namespace admit::test {

i64 cube_shape::cells() const {
  return std::reduce(extents.begin(), extents.end(), i64{1}, std::multiplies());
}

std::vector<i64> cube_shape::indices_of(i64 cell) const {
  std::vector<i64> index(extents.size());
  for (auto axis = extents.size(); axis-- > 0; cell /= extents[axis])
    index[axis] = cell % extents[axis];
  return index;
}

/// Two cells of an axial solution share no index, and two of a planar one at most one. So the
/// first index, or the first two, never repeat.
void cube_shape::for_each_solution(
    const std::function<void(const std::vector<i64>&)>& visit) const {
  const bool flat = form == index_form::planar;
  const i64 groups = flat ? extents[0] * extents[1] : extents[0];
  const i64 wanted = flat ? groups : std::ranges::min(extents);
  std::vector<std::vector<i64>> indices;
  indices.reserve(cells());
  for (i64 cell = 0; cell < cells(); ++cell) indices.push_back(indices_of(cell));
  const auto clash = [&](i64 a, i64 b) {
    return std::inner_product(indices[a].begin(), indices[a].end(), indices[b].begin(), 0,
                              std::plus(), std::equal_to()) > (flat ? 1 : 0);
  };
  std::vector<i64> chosen;
  const std::function<void(i64)> extend = [&](i64 group) {
    if (std::ssize(chosen) == wanted) return visit(chosen);
    for (i64 cell = group * cells() / groups; cell < (group + 1) * cells() / groups; ++cell) {
      if (std::ranges::any_of(chosen, [&](i64 other) { return clash(cell, other); })) continue;
      chosen.push_back(cell);
      extend(group + 1);
      chosen.pop_back();
    }
    if (groups - group > wanted - std::ssize(chosen)) extend(group + 1);
  };
  extend(0);
}

cube_shape small_shape(rng& random) {
  if (random.chance(0.3)) return planar(random.between(1, 9) > 3 ? 4 : random.between(1, 3));
  const int axes = random.chance(0.6) ? 3 : random.between(4, 5);
  const i64 most = 8 - axes;
  if (random.chance(0.5)) return axial(std::vector(axes, most));
  return axial(random.values<i64>(axes, random.between<i64>(1, most - 1), most));
}

}  // namespace admit::test
