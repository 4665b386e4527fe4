/// The transformed costs of an axial or planar problem, in exact fixed point and in local memory.
#pragma once

#include "kernels/multi_index/classes.hpp"
#include "model/multi_index_storage.hpp"
#include "runtime/buffer.hpp"

namespace admit::detail {

/// The costs start minimised, scaled and rounded down. Between calls none is negative, so the sum
/// of the duals is a bound.
class reduced_costs {
 public:
  /// The scale holds costs up to `magnitude` in size. Those far above are cut off at `prohibitive`.
  reduced_costs(const executor& where, const multi_index_storage& problem, sense goal,
                long double magnitude);

  /// Moves these amounts from the costs to the duals, and then reduces every class.
  void shift(std::vector<i64> amounts);
  /// Theorem 1 with the least uncovered cost. Returns false if that gains nothing.
  bool cover(const std::vector<i32>& covered);

  [[nodiscard]] const std::vector<i64>& duals() const { return duals_; }
  [[nodiscard]] i128 bound() const;
  [[nodiscard]] const i64* local() const { return costs_.local(); }
  /// Valid until the costs change.
  [[nodiscard]] std::span<const i64> on_host() const { return costs_.fetch(); }

  const executor& on;
  const partitions layout;
  int exponent = 0;
  i64 step = 0;      ///< Every assignment's value is a multiple of this, if it is not 0.
  i64 max_cost = 0;  ///< No allowed assignment costs more.
  i64 prohibitive =
      0;           ///< A forbidden cell's cost. An assignment with one costs more than `max_cost`.
  i64 spread = 0;  ///< A typical difference between two costs.

 private:
  template <class T>
  void load(const std::vector<T>& costs, long double magnitude, int sign);
  [[nodiscard]] std::vector<i64> minima(int part, const std::vector<i64>& less) const;

  mirrored_buffer<i64> costs_;
  std::vector<i64> duals_;
};

}  // namespace admit::detail
