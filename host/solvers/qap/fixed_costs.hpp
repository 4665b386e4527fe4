/// A QAP in fixed point: to be minimised, scaled by a power of two, and rounded down.
#pragma once

#include <variant>
#include <vector>

#include "kernels/qap/exact_pass.hpp"
#include "model/qap_storage.hpp"
#include "runtime/staged.hpp"

namespace admit::detail {

using any_costs = std::variant<product_costs<i64>, product_costs<double>, array_costs>;

/// No cost here is above the true one, so duals that are feasible here are so for the checker. That
/// holds also for a term far above `magnitude`, which is cut off at the cost of a forbidden entry.
class fixed_costs {
 public:
  /// The scale holds terms up to `magnitude` in size. Only minimised terms may be above it.
  fixed_costs(const executor& on, const qap_storage& problem, sense goal, long double magnitude);
  fixed_costs(const executor& on, const qap_storage& problem, sense goal)
      : fixed_costs(on, problem, goal, problem.magnitude) {}

  /// Other costs on the same scale, in Lawler's form and for a host. None may be above its limit.
  fixed_costs(const fixed_costs& scale, int n, std::vector<i64> leaders, std::vector<i64> entries);

  /// The scale and the limit of costs that hold terms up to `magnitude`, if no pair is above that.
  static int scale_for(const qap_storage& problem, long double magnitude);
  static i64 limit_for(int n);

  /// Whether all n⁴ entries are stored: in Lawler's form, and where products must be cut off.
  static bool is_dense(const qap_storage& problem, long double magnitude);

  [[nodiscard]] int n() const { return n_; }
  [[nodiscard]] int scale_exponent() const { return scale_exponent_; }
  /// The limit on duals, and the cost of a forbidden entry.
  [[nodiscard]] i64 limit() const { return limit_; }
  /// Whether each allowed entry is a whole number in the caller's units, and held exactly.
  [[nodiscard]] bool is_whole() const { return whole_; }
  /// The size of the terms that the scale holds, in fixed point.
  [[nodiscard]] long double magnitude() const { return magnitude_; }
  /// d(i, j, i, j) with the linear term.
  [[nodiscard]] const std::vector<i64>& leaders() const { return leaders_; }
  /// The other entries, for the host and for the kernels.
  [[nodiscard]] const any_costs& host() const { return host_; }
  [[nodiscard]] const any_costs& local() const { return local_; }

 private:
  /// Takes a rounded entry, cuts it off, and notes whether it is whole.
  i64 entry(i128 scaled, bool exact);
  template <class T>
  void load_leaders(const qap_arrays<T>& arrays);
  template <class Factor, class T>
  void load_products(const executor& on, const std::vector<T>& a, const std::vector<T>& b);
  template <class T>
  void load_array(const executor& on, const qap_arrays<T>& arrays);
  /// Keeps the values, and returns where the host and the kernels find them.
  template <class T>
  std::pair<const T*, const T*> keep(const executor& on, std::vector<T> values);

  template <class T>
  struct kept {
    std::vector<T> host;
    local_input<T> device;
  };

  int n_;
  int sign_;
  i64 limit_;
  int scale_exponent_;
  long double magnitude_;
  bool whole_;
  std::vector<i64> leaders_;
  std::variant<kept<i64>, kept<double>> values_;
  any_costs host_;
  any_costs local_;
};

}  // namespace admit::detail
