/// Tracking by detection. In each frame, a linear problem matches the tracks' predicted positions
/// to the detections. A track may miss a frame, and a detection that no track takes starts one.
#include <admit/admit.hpp>
#include <array>
#include <cmath>
#include <iostream>
#include <utility>
#include <vector>

namespace {

using point = std::array<double, 2>;

struct track {
  point position;
  point velocity{};
};

/// A pair is worth matching if it is nearer than this, since each side pays half to stay unmatched.
constexpr double gate = 3;

void update(const admit::context& on, std::vector<track>& tracks, const std::vector<point>& seen) {
  std::vector<double> distances;
  for (track& each : tracks) {
    each.position = {each.position[0] + each.velocity[0], each.position[1] + each.velocity[1]};
    for (const point& found : seen)
      distances.push_back(std::hypot(found[0] - each.position[0], found[1] - each.position[1]));
  }
  const auto costs = admit::host_view(std::as_const(distances).data(), tracks.size(), seen.size());
  const auto result = admit::solve(on, costs, {.rules = {.unmatched_cost = gate / 2}});

  std::vector<bool> taken(seen.size());
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    const int j = result.assignment[i];
    if (j < 0) continue;
    taken[j] = true;
    for (int axis = 0; axis < 2; ++axis)
      tracks[i].velocity[axis] += seen[j][axis] - tracks[i].position[axis];
    tracks[i].position = seen[j];
  }
  for (std::size_t j = 0; j < seen.size(); ++j) {
    if (!taken[j]) tracks.push_back({seen[j]});
  }
}

}  // namespace

int main() {
  // Two objects cross. One is missed in the fourth frame, and a third appears in the fifth.
  const std::vector<std::vector<point>> frames{{{0, 0}, {0, 5}},         {{1, 4}, {1, 1}},
                                               {{2, 2}, {2, 3}},         {{3, 2}},
                                               {{9, 9}, {4, 1}, {4, 4}}, {{5, 5}, {9, 8}, {5, 0}}};
  const auto on = admit::context::cpu();
  std::vector<track> tracks;
  for (const std::vector<point>& seen : frames) update(on, tracks, seen);

  for (int id = 0; const track& each : tracks)
    std::cout << "track " << id++ << " ends at " << each.position[0] << ", " << each.position[1]
              << '\n';
  return tracks.size() == 3 && tracks[0].position == point{5, 5} ? 0 : 1;
}
