/// The level-2 ascent on a residual: Adams, Guignard, Hahn and Hightower's bound, smoothed.
#pragma once

#include "core/memory.hpp"
#include "kernels/triples.hpp"
#include "qap/node_rounds.hpp"
#include "search/search.hpp"

namespace admit::detail {

/// Feasible duals of both levels, in the residual's units.
struct level_two_proof {
  std::vector<i32> pair_u;  ///< Laid out as in `triple_state`.
  std::vector<i32> pair_v;
  residual_proof first;
};

class level_two_rounds {
 public:
  /// The node has at least 3 rows, and must outlive this. `gap` is in its units.
  level_two_rounds(const executor& on, const executor& host, const residual& node, i64 gap);

  static memory_need memory(const executor& on, int n);

  void run(float temperature);
  /// Waits, and returns the soft bound less the node's constant, in floats.
  double value();
  /// Nothing if the floats have gone far astray.
  std::optional<level_two_proof> certify();

  /// The node's units that 1.0F stands for.
  const double unit;

 private:
  const executor& on_;
  const executor& host_;
  const residual& node_;
  node_rounds first_;
  triple_state state_;
  std::vector<buffer<float>> arrays_;
  int age_ = 0;
};

/// The duals that made a root residual, together with a proof on it.
qap_certificate composed(qap_certificate duals, const residual& root, const level_two_proof& proof);

/// Ascends for as long as that may still pass the cutoff, and returns a bound in fixed point.
i64 try_level_two(const executor& on, const executor& host, const residual& node,
                  search_watch& watch);

}  // namespace admit::detail
