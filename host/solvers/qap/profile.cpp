#include "solvers/qap/profile.hpp"

#include <algorithm>

#include "solvers/qap/fixed_costs.hpp"

namespace admit::detail {

qap_profile qap_profile::of(const qap_storage& problem, long double magnitude) {
  qap_profile found{.n = problem.n,
                    .has_matrices = problem.form == qap_form::koopmans_beckmann,
                    .is_integer = problem.is_integer(),
                    .has_symmetric_matrix = problem.symmetric[0] || problem.symmetric[1],
                    .stores_all_pairs = fixed_costs::is_dense(problem, magnitude)};
  const auto count_entries = [&](const auto& arrays) {
    found.has_linear_term = !arrays.linear.empty();
    for (const int side : {0, 1}) {
      const auto& dense = side == 0 ? arrays.a : arrays.b;
      const bool is_sparse = arrays.sparse[side].exists();
      const i64 entries = is_sparse ? std::ssize(arrays.sparse[side].values)
                                    : std::ssize(dense) - std::ranges::count(dense, 0);
      found.degrees[side] = static_cast<double>(entries) / std::max(problem.n, 1);
      found.dense_matrices -= is_sparse ? 1 : 0;
      found.sparse_degree += is_sparse ? found.degrees[side] : 0;
    }
  };
  std::visit(count_entries, problem.arrays);
  return found;
}

}  // namespace admit::detail
