/// Checks a linear result with capacities, minimums, or unmatched costs for each line.
#pragma once

#include "model/line_rules.hpp"
#include "verify/lap_checker.hpp"

namespace admit::detail {

template <class Wide, class Costs>
class line_rule_checker : lap_checker<Wide, Costs> {
  using base = lap_checker<Wide, Costs>;
  using base::bound_, base::columns_, base::for_each_allowed, base::result_, base::rows_,
      base::rules_, base::sign_;
  using typename base::exact;

 public:
  using base::base;

  verification run() {
    if (result_.status == status::infeasible) return infeasibility();
    if (result_.status != status::optimal && result_.status != status::feasible)
      reject("it claims nothing");
    add_assignment();
    add_duals();
    return this->conclusion();
  }

 private:
  /// Without unmatched costs, all places are taken if there are fewer than rows.
  [[nodiscard]] bool fills_all() const { return !lines_.priced && lines_.places < rows_; }
  [[nodiscard]] bool rows_may_stay() const { return lines_.priced || fills_all(); }
  [[nodiscard]] i64 least_load(i64 j) const {
    return (fills_all() ? lines_.capacities : lines_.minimums)[j];
  }

  /// Either the crowded rows have too few places, or the other rows are too few for the columns
  /// that the crowded ones cannot have.
  [[nodiscard]] verification infeasibility() const {
    std::vector<bool> crowded(rows_);
    std::vector<bool> reached(columns_);
    for (const i64 i : result_.crowded_rows) {
      if (i < 0 || i >= rows_ || crowded[i])
        reject("its crowded row ", i, " is repeated or out of range");
      crowded[i] = true;
      for_each_allowed(i, [&](i64 j, exact /*cost*/) { reached[j] = true; });
    }
    i64 places = 0;
    i64 needed = 0;
    for (i64 j = 0; j < columns_; ++j)
      reached[j] ? places += lines_.capacities[j] : needed += least_load(j);
    const i64 count = std::ssize(result_.crowded_rows);
    if ((rows_may_stay() || count <= places) && needed <= rows_ - count)
      reject("its crowded rows do not rule out an assignment");
    return {.valid = true, .status = status::infeasible};
  }

  void add_assignment() {
    this->require_all_rows();
    std::vector<i64> loads(columns_);
    for (i64 i = 0; i < rows_; ++i) {
      const i64 column = result_.assignment[i];
      if (column == -1 && rows_may_stay()) {
        this->add_term(lines_.row_prices[i]);
        continue;
      }
      this->add_pair(i, column);
      ++loads[column];
    }
    for (i64 j = 0; j < columns_; ++j) {
      if (loads[j] < least_load(j) || loads[j] > lines_.capacities[j])
        reject("column ", j, " cannot have ", loads[j], " rows");
      add_multiple(this->objective_, exact(lines_.column_prices[j]),
                   lines_.capacities[j] - loads[j]);
      this->scale_ += std::abs(static_cast<double>(lines_.column_prices[j])) *
                      static_cast<double>(lines_.capacities[j] - loads[j]);
    }
  }

  /// A column adds its dual for each row and its price for each empty place, at the cheapest load.
  void add_duals() {
    this->measure_duals();
    std::vector<exact> v(columns_);
    for (i64 j = 0; j < columns_; ++j) {
      v[j] = sign_ * result_.column_duals[j];
      if (!std::isfinite(static_cast<double>(v[j])))
        reject("the dual of column ", j, " is not finite");
      const exact price = lines_.column_prices[j];
      const i64 load = v[j] < price ? lines_.capacities[j] : least_load(j);
      add_multiple(bound_, v[j], load);
      add_multiple(bound_, price, lines_.capacities[j] - load);
    }
    for (i64 i = 0; i < rows_; ++i) {
      const exact dual = sign_ * result_.row_duals[i];
      exact_pair<Wide> most(rows_may_stay() ? exact(lines_.row_prices[i]) : dual);
      for_each_allowed(i, [&](i64 j, exact cost) {
        if (cost - v[j] <= most.high && lines_.capacities[j] > 0)
          most = std::min(most, exact_pair<Wide>(cost, -v[j]));
      });
      this->add_dual(dual, most, "row", i);
    }
  }

  line_rules<Wide> lines_{rules_, rows_, columns_};
};

}  // namespace admit::detail
