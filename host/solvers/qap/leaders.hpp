/// The paper's step 4, which ends every exact pass: at the root, and at the nodes of the tree.
#pragma once

#include <vector>

#include "admit/common.hpp"
#include "base/types.hpp"
#include "runtime/executor.hpp"

namespace admit::detail {

/// The optimum of the leader matrix (Corollary 1).
struct leader_optimum {
  std::vector<i64> alpha{};
  std::vector<i64> beta{};
  std::vector<i64> reduced_leaders{};  ///< The leaders less α and β.
  std::vector<i32> assignment{};
  i128 total = 0;  ///< Σα + Σβ: the bound, in fixed point.
};

/// Solves the n × n leaders, in host memory.
leader_optimum solve_leader_matrix(const executor& host, std::vector<i64> leaders, int n,
                                   engine choice = engine::fused);

}  // namespace admit::detail
