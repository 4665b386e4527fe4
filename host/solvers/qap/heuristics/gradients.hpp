/// The gradient of a QAP's objective: each facility's cost at each location, beside the others.
#pragma once

#include "runtime/buffer.hpp"
#include "solvers/qap/heuristics/matching_costs.hpp"

namespace admit::detail {

/// Dense matrices are multiplied on the back end, and sparse ones on the host. The arguments and
/// the results are in host memory, and the results hold the linear term too.
class gradient_maker {
 public:
  gradient_maker(const executor& on, const matching_costs& costs);

  void at_barycentre(std::span<float> out) const;
  void at_permutation(std::span<const i32> permutation, std::span<float> out) const;
  void at_matrix(std::span<const float> matrix, std::span<float> out) const;

 private:
  void start(std::span<float> out) const;
  /// Adds flows[term]' times the matrix in `factor_`.
  void add_product(std::size_t term, std::span<float> out) const;

  const executor& on_;
  const matching_costs& costs_;
  i64 n_;
  bool by_rows_;
  std::vector<local_input<float>> flows_;
  std::vector<local_input<float>> distances_;
  mirrored_buffer<float> factor_;
};

}  // namespace admit::detail
