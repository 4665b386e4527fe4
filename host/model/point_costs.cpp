/// Distances between two sets of points.
#include <algorithm>
#include <cmath>
#include <memory>

#include "admit/lap_on_demand.hpp"
#include "base/views.hpp"

namespace admit {
namespace {

using namespace detail;

/// By coordinates, so that a line of distances runs along vectors.
struct point_set {
  point_set(view<const double, 2> points, const char* name, point_metric metric)
      : count(points.extents[0]), dimensions(points.extents[1]) {
    require_well_formed(points, name);
    if (points.space != memory_space::host)
      throw input_error(message(name, " must be in host memory"));
    coordinates.resize(count * dimensions);
    for (i64 i = 0; i < count; ++i) {
      long double squares = 0;
      for (i64 d = 0; d < dimensions; ++d)
        squares += static_cast<long double>(points(i, d)) * points(i, d);
      if (!std::isfinite(squares))
        throw input_error(message("point ", i, " of ", name, " is not finite"));
      const long double length = metric == point_metric::cosine ? std::sqrt(squares) : 1;
      if (length == 0)
        throw input_error(message("point ", i, " of ", name, " is 0, and so has no cosine"));
      for (i64 d = 0; d < dimensions; ++d)
        coordinates[d * count + i] = static_cast<double>(points(i, d) / length);
    }
  }

  i64 count;
  i64 dimensions;
  std::vector<double> coordinates;
};

/// For unit vectors, one less the cosine is half the squared distance.
void fill_distances(const point_set& from, i64 i, const point_set& to, i64 first,
                    point_metric metric, double gate, std::span<double> out) {
  constexpr std::size_t piece = 512;  // It stays in the cache.
  for (std::size_t done = 0; done < out.size(); done += piece) {
    double* sums = &out[done];
    const std::size_t size = std::min(piece, out.size() - done);
    std::fill_n(sums, size, 0);
    for (i64 d = 0; d < from.dimensions; ++d) {
      const double x = from.coordinates[d * from.count + i];
      const double* y = &to.coordinates[d * to.count + first + done];
      for (std::size_t j = 0; metric == point_metric::cityblock && j < size; ++j)
        sums[j] += std::abs(x - y[j]);
      for (std::size_t j = 0; metric != point_metric::cityblock && j < size; ++j)
        sums[j] += (x - y[j]) * (x - y[j]);
    }
    for (std::size_t j = 0; metric == point_metric::euclidean && j < size; ++j)
      sums[j] = std::sqrt(sums[j]);
    for (std::size_t j = 0; metric == point_metric::cosine && j < size; ++j) sums[j] /= 2;
    for (std::size_t j = 0; gate < infinity<double> && j < size; ++j)
      sums[j] = sums[j] > gate ? infinity<double> : sums[j];
  }
}

}  // namespace

cost_rows point_costs(view<const double, 2> x, view<const double, 2> y, point_metric metric,
                      double gate) {
  if (x.extents[1] != y.extents[1])
    throw input_error(message("the points of x have ", x.extents[1],
                              " coordinates, but those of y ", y.extents[1]));
  if (std::isnan(gate)) throw input_error("the gate is NaN");
  const auto rows = std::make_shared<const point_set>(x, "x", metric);
  const auto columns = std::make_shared<const point_set>(y, "y", metric);
  const auto too_far = [](double coordinate) { return std::abs(coordinate) > 1e140; };
  if (std::ranges::any_of(rows->coordinates, too_far) ||
      std::ranges::any_of(columns->coordinates, too_far))
    throw input_error("a coordinate is above 1e140 in size, so distances could overflow");
  const auto filler = [=](const auto& from, const auto& to) {
    return [=](i64 line, i64 first, std::span<double> out) {
      fill_distances(*from, line, *to, first, metric, gate, out);
    };
  };
  return {rows->count, columns->count, filler(rows, columns), filler(columns, rows)};
}

}  // namespace admit
