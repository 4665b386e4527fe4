/// Owns the state of the smoothed ascent, and runs its rounds.
#pragma once

#include <functional>
#include <vector>

#include "runtime/memory.hpp"
#include "solvers/qap/bounds/float_costs.hpp"

namespace admit::detail {

class rlt1_rounds {
 public:
  /// The values of this many rounds are kept in local memory.
  static constexpr int history = 20;

  rlt1_rounds(const executor& on, const fixed_costs& costs);

  static memory_need memory(const executor& on, int n, bool dense);

  /// Enqueues one round. A long one asks `abandon` now and then, and returns false if told to. The
  /// last duals are then still those of the round before.
  bool run(float temperature, const std::function<bool()>& abandon = {});
  /// Waits, and returns the soft bounds. Round r is at r % `history`.
  [[nodiscard]] std::vector<double> values() const { return values_.to_host(); }
  /// Writes the last duals in fixed point.
  void propose(const exact_duals& duals) const;

  [[nodiscard]] double unit() const { return unit_; }
  [[nodiscard]] const rlt1_state& state() const { return state_; }

 private:
  float* zeroed(i64 size);
  const float* uploaded(const std::vector<float>& values);

  const executor& on_;
  rlt1_kernels kernels_;
  rlt1_state state_{};
  double unit_ = 1;
  i64 rounds_ = 0;
  std::vector<buffer<float>> arrays_;
  buffer<double> row_offsets_;
  buffer<double> column_offsets_;
  buffer<double> values_;
};

}  // namespace admit::detail
