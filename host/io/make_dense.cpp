#include "admit/lap_io.hpp"
#include "base/types.hpp"
#include "runtime/memory.hpp"

namespace admit {

using namespace detail;

namespace {

template <class T>
dense_costs<T> as_dense(const sparse_costs<T>& costs, sense goal,
                        std::optional<std::size_t> memory_limit) {
  require_host_memory(16.0 * costs.rows * costs.columns, memory_limit,
                      "the dense matrix, which this objective needs,");
  const T sign = sign_of(goal);
  dense_costs<T> dense{1, costs.rows, costs.columns,
                       std::vector<T>(costs.rows * costs.columns, sign * infinity<T>)};
  for (i64 i = 0; i < costs.rows; ++i) {
    for (i64 at = costs.row_starts[i]; at < costs.row_starts[i + 1]; ++at) {
      T& cost = dense.values[i * costs.columns + costs.column_indices[at]];
      if (!(sign > 0 ? cost <= costs.values[at] : cost >= costs.values[at]))
        cost = costs.values[at];
    }
  }
  return dense;
}

}  // namespace

void make_dense(lap_file& file, sense goal, std::optional<std::size_t> memory_limit) {
  if (const auto* costs = std::get_if<sparse_costs<i64>>(&file.costs))
    file.costs = as_dense(*costs, goal, memory_limit);
  if (const auto* costs = std::get_if<sparse_costs<double>>(&file.costs))
    file.costs = as_dense(*costs, goal, memory_limit);
}

}  // namespace admit
