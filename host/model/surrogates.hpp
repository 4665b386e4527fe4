/// The sum problems through which axial and planar problems with other objectives are bounded. They
/// are part of the certificates' definition, so the solver takes them from here.
#pragma once

#include "admit/algebraic_cube.hpp"
#include "model/multi_index_storage.hpp"

namespace admit::detail {

/// The checked components of a problem, to be optimised in one sense.
class cube_components {
 public:
  /// Throws `input_error` for an objective or components that are not supported.
  cube_components(objective_kind objective, const std::vector<multi_index_problem>& components,
                  sense goal);

  [[nodiscard]] const multi_index_storage& storage(std::size_t component = 0) const {
    return multi_index_storage::of(all[component]);
  }
  [[nodiscard]] bool allowed(i64 cell) const { return allowed_[cell] != 0; }
  [[nodiscard]] number cost(i64 cell) const;
  [[nodiscard]] bool worse(const number& a, const number& b) const {
    return sign > 0 ? a > b : a < b;
  }
  /// Nothing if a cell is forbidden. As a bound, real sums are rounded to the safe side.
  [[nodiscard]] std::optional<std::vector<number>> value_of(std::span<const i64> cells,
                                                            bool as_bound = false) const;
  /// Whether every assignment with a first component of `level` or worse is worse than these cells.
  [[nodiscard]] bool rules_out(std::span<const i64> cells, const number& level) const;
  /// Exactly, whatever the rounding of the values.
  [[nodiscard]] bool better(std::span<const i64> cells, std::span<const i64> others) const;

  /// A cell costs 1 from the level on, and else 0.
  [[nodiscard]] multi_index_problem from_level(const std::optional<number>& level) const;

  const objective_kind kind;
  const std::vector<multi_index_problem>& all;
  const int sign;

 private:
  std::vector<std::uint8_t> allowed_;
};

/// The components as the digits of one integer, as far as they fit. Each counts from its least
/// cost, in units of the greatest common divisor, and the last that fits at all may be rounded
/// down.
class lexicographic_weights {
 public:
  /// Cells whose first component is `level` or worse count as forbidden.
  lexicographic_weights(const cube_components& parts, const std::optional<number>& level);

  [[nodiscard]] const multi_index_problem& problem() const { return *problem_; }
  /// The most that an assignment can weigh that is better than one of this weight.
  [[nodiscard]] i64 cutoff(i64 weight) const;
  /// What a bound on the weight says of the components.
  [[nodiscard]] std::vector<number> bound(i64 weight) const;

 private:
  /// A cell's cost is at least (least + unit · its digit) · 2^place.
  struct scale {
    int place = 0;
    i128 least = 0;
    i128 unit = 1;
    i64 radix = 1;
  };
  template <class T>
  void add(const std::vector<T>& costs, std::vector<i64>& weights);

  const cube_components& parts_;
  i64 chosen_;
  std::optional<number> level_;
  std::vector<scale> scales_;
  i64 range_ = 1;
  i64 last_radix_ = 1;
  bool exact_ = true;
  std::optional<multi_index_problem> problem_;
};

/// What a valid proof of the sum problem, with the conclusion `sums`, proves. A bottleneck has no
/// `weights`.
verdict conclude(const cube_components& parts, const lexicographic_weights* weights,
                 const algebraic_cube_certificate& certificate, const verification& sums);

}  // namespace admit::detail
