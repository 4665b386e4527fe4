/// Sinkhorn's scaling of a list of cells, whose classes may hold a range of weights.
#pragma once

#include "base/types.hpp"
#include "kernels/kernel.hpp"

namespace admit::detail {

struct class_target {
  float least;
  float most;
  float free_factor;  ///< The factor that would take the class's dual to 0.
};

/// The classes of one partition share no cell, so they can be scaled side by side.
struct class_lists {
  /// A factor stays within this of 1, so that no weight overflows.
  static constexpr float greatest_factor = 0x1p12F;

  /// Updates the factor of a class that holds this weight, and returns what its cells are
  /// multiplied by. The dual goes to 0 unless a limit stops it.
  [[nodiscard]] ADMIT_HOST_DEVICE float rescale(int one, float weight, float overshoot) const {
    const class_target target = targets[one];
    const float sum = larger(weight, 0x1p-30F);
    const float more = 1 + overshoot;
    const float less = 1 - overshoot;
    const auto towards = [&](float limit) {
      return limit * (more * limit + less * sum) / (sum * (less * limit + more * sum));
    };
    const float old = factors[one];
    const float highest = old * towards(target.most);
    const float lowest = target.least == target.most
                             ? highest
                             : (target.least == 0 ? 0 : old * towards(target.least));
    const float wanted = smaller(larger(target.free_factor, lowest), highest);
    factors[one] = smaller(larger(wanted, 1 / greatest_factor), greatest_factor);
    return factors[one] / old;
  }

  const i32* starts;
  const i32* members;
  const class_target* targets;
  float* factors;  ///< For each class, the product of its scalings so far.
  float* weights;  ///< For each cell.
};

struct sweep_kernels {
  /// Scales the classes from `first` to `last`, which lie in one partition. Overshooting takes the
  /// place of momentum.
  void (*scale)(const executor& on, const class_lists& lists, int first, int last, float overshoot);

  static sweep_kernels reference();
  static sweep_kernels cpu();
  static sweep_kernels cuda();
};

}  // namespace admit::detail
