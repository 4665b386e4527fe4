#include "solvers/qap/leaders.hpp"

#include "admit/error.hpp"
#include "solvers/lap/engines.hpp"

namespace admit::detail {

leader_optimum solve_leader_matrix(const executor& host, std::vector<i64> leaders, int n,
                                   engine choice) {
  leader_optimum optimum{std::vector<i64>(n), std::vector<i64>(n), std::move(leaders),
                         std::vector<i32>(n)};
  auto& [alpha, beta, reduced, assignment, total] = optimum;
  status outcome = status::invalid;
  solve_lap(host, choice, square_batch(reduced.data(), 1, n),
            {n, n, &outcome, nullptr, assignment.data(), alpha.data(), beta.data()});
  if (outcome != status::optimal) throw internal_error("a leader left the engines' range");
  for (i64 i = 0; i < n; ++i) {
    total += i128{alpha[i]} + beta[i];
    for (i64 j = 0; j < n; ++j) reduced[i * n + j] -= alpha[i] + beta[j];
  }
  return optimum;
}

}  // namespace admit::detail
