/// A QAP in fixed point: to be minimised, scaled by a power of two, and rounded down.
#pragma once

#include <variant>
#include <vector>

#include "core/qap_storage.hpp"
#include "core/staged.hpp"
#include "kernels/exact_lines.hpp"

namespace admit::detail {

using any_costs = std::variant<product_costs<i64>, product_costs<double>, array_costs>;

/// No cost here is above the true one, so duals that are feasible here are so for the checker.
class fixed_costs {
 public:
  fixed_costs(const executor& on, const qap_storage& problem, sense goal);

  [[nodiscard]] int n() const { return n_; }
  [[nodiscard]] int scale_exponent() const { return scale_exponent_; }
  /// The limit on duals, and the cost of a forbidden entry.
  [[nodiscard]] i64 limit() const { return limit_; }
  /// d(i, j, i, j) with the linear term.
  [[nodiscard]] const std::vector<i64>& leaders() const { return leaders_; }
  /// The other entries, for the host and for the kernels.
  [[nodiscard]] const any_costs& host() const { return host_; }
  [[nodiscard]] const any_costs& local() const { return local_; }

 private:
  template <class T>
  [[nodiscard]] i64 scaled(T cost) const;
  template <class T>
  void load_products(const executor& on, const qap_arrays<T>& arrays);
  template <class T>
  void load_array(const executor& on, const std::vector<T>& d);
  /// Keeps the values, and returns where the host and the kernels find them.
  template <class T>
  std::pair<const T*, const T*> keep(const executor& on, std::vector<T> values);

  template <class T>
  struct kept {
    std::vector<T> host;
    buffer<T> device;
  };

  int n_;
  int sign_;
  i64 limit_;
  int scale_exponent_;
  long double scale_;
  std::vector<i64> leaders_;
  std::variant<kept<i64>, kept<double>> values_;
  any_costs host_;
  any_costs local_;
};

}  // namespace admit::detail
