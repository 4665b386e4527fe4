/// Checks the inequalities of docs/certificates.md, from the caller's own costs.
#include <algorithm>
#include <optional>

#include "admit/lap_certificate.hpp"
#include "base/exact_sum.hpp"
#include "model/fixed_point.hpp"
#include "model/lap_rules.hpp"
#include "model/sparse_views.hpp"

namespace admit {
namespace {

using namespace detail;

struct rejection {
  std::string reason;
};

template <class... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  throw rejection{message(parts...)};
}

template <class T, class Visit>
void for_each_in_row(const view<const T, 2>& costs, i64 i, std::optional<i64> only, Visit visit) {
  for (i64 j = only.value_or(0), end = only ? j + 1 : costs.extents[1]; j < end; ++j)
    visit(j, costs(i, j));
}

template <class T, class Visit>
void for_each_in_row(const sparse_view<T>& costs, i64 i, std::optional<i64> only, Visit visit) {
  for (i64 at = costs.row_starts(i); at < costs.row_starts(i + 1); ++at) {
    if (!only || *only == costs.column_indices(at))
      visit(costs.column_indices(at), costs.costs(at));
  }
}

/// Works on the minimised problem: all values are multiplied by `sign_`.
template <class Wide, class Costs>
class checker {
 public:
  checker(const Costs& costs, i64 rows, i64 columns, const lap_result<Wide>& result,
          const lap_rules& rules)
      : costs_(costs),
        rows_(rows),
        columns_(columns),
        result_(result),
        rules_(rules),
        sign_(sign_of(rules.sense)),
        price_(signed_rule(rules.unmatched_cost)),
        ceiling_(signed_rule(rules.forbidden_cost)) {}

  verification run() {
    if (result_.status == status::invalid || result_.status == status::unknown)
      reject("it claims nothing");
    const i64 full = std::min(rows_, columns_);
    const i64 largest = mark_cover();
    if (result_.status == status::infeasible) {
      if (largest >= full || price_ || rules_.allow_partial)
        reject("its crowded rows do not rule out an assignment");
      return {.valid = true, .status = status::infeasible};
    }
    if (largest < full && (price_ || !rules_.allow_partial))
      reject("it has crowded rows, but no partial assignment was asked for");
    if (result_.status == status::bounded) return bound_alone();
    add_assignment(largest);
    add_duals();
    return conclusion();
  }

 private:
  using exact = std::conditional_t<std::is_integral_v<Wide>, i128, double>;

  [[nodiscard]] std::optional<exact> signed_rule(const std::optional<number>& value) const {
    if (!value) return std::nullopt;
    const double real = value->as_double();
    if constexpr (std::is_integral_v<Wide>) {
      if (value->is_integer()) return sign_ * value->as_integer();
      if (real != std::trunc(real) || std::abs(real) > 0x1p63)
        reject("its rules hold ", real, ", but the costs are integers");
    }
    if (std::isnan(real)) reject("its rules hold NaN");
    return sign_ * static_cast<exact>(real);
  }

  /// Visits all of a row's allowed pairs, or those of one column.
  template <class Visit>
  void for_each_allowed(i64 i, Visit visit, std::optional<i64> only = {}) const {
    const exact sign = sign_;
    const exact ceiling = ceiling_.value_or(beyond_all);
    bool ordered = true;
    for_each_in_row(costs_, i, only, [&](i64 j, Wide stored) {
      const exact cost = sign * stored;
      ordered &= cost > -beyond_all;
      if (cost < ceiling) visit(j, cost);
    });
    if (!ordered) reject("row ", i, " holds NaN, or an infinity that the objective seeks");
  }

  /// The rows that are not crowded, with the columns of those that are, touch every allowed pair.
  /// Returns their number: no matching is larger, and one of that size uses them all (König).
  i64 mark_cover() {
    const bool tall = result_.crowded_rows.empty() && rows_ > columns_;
    covered_row_.assign(rows_, !tall);
    covered_column_.assign(columns_, tall);
    for (const i64 i : result_.crowded_rows) {
      if (i < 0 || i >= rows_ || !covered_row_[i])
        reject("its crowded row ", i, " is repeated or out of range");
      covered_row_[i] = false;
      for_each_allowed(i, [&](i64 j, exact /*cost*/) { covered_column_[j] = true; });
    }
    return std::ranges::count(covered_row_, true) + std::ranges::count(covered_column_, true);
  }

  void add_term(exact cost) {
    objective_.add(cost);
    scale_ += std::abs(static_cast<double>(cost));
  }

  void add_assignment(i64 required) {
    if (std::ssize(result_.assignment) != rows_)
      reject("it assigns ", result_.assignment.size(), " rows, not ", rows_);
    std::vector<bool> taken(columns_);
    i64 pairs = 0;
    for (i64 i = 0; i < rows_; ++i) {
      const i64 column = result_.assignment[i];
      if (column == -1) continue;
      std::optional<exact> best;
      const auto keep = [&](i64 /*j*/, exact cost) { best = std::min(cost, best.value_or(cost)); };
      if (column >= 0 && column < columns_) for_each_allowed(i, keep, column);
      if (!best || taken[column]) reject("row ", i, " cannot have column ", column);
      taken[column] = true;
      add_term(*best);
      ++pairs;
    }
    if (!price_ && pairs != required) reject("it has ", pairs, " pairs, not ", required);
    for (i64 left = rows_ + columns_ - 2 * pairs; price_ && left > 0; --left) add_term(*price_);
  }

  /// The most that a dual may be, if its row or column can stay unmatched.
  [[nodiscard]] std::optional<exact> cap(bool covered) const {
    if (price_) return price_;
    return covered || (rows_ == columns_ && result_.crowded_rows.empty()) ? std::nullopt
                                                                          : std::optional<exact>(0);
  }

  /// Adds the dual to the bound, or `most` if that is less, so that the bound holds in any case.
  void add_dual(exact dual, const std::optional<exact_pair<Wide>>& most, const char* side, i64 at) {
    const exact_pair<Wide> kept =
        std::min(exact_pair<Wide>(dual), most.value_or(exact_pair<Wide>(dual)));
    bound_.add(kept.high);
    bound_.add(kept.low);
    if (!(static_cast<double>(dual - kept.high) <= slack_))
      reject("the dual of ", side, " ", at, " exceeds what the costs allow");
  }

  void add_duals() {
    if (std::ssize(result_.row_duals) != rows_ || std::ssize(result_.column_duals) != columns_)
      reject("it has the wrong number of duals");
    double greatest = scale_;
    for (const auto* duals : {&result_.row_duals, &result_.column_duals}) {
      for (const Wide dual : *duals)
        greatest = std::max(greatest, std::abs(static_cast<double>(dual)));
    }
    slack_ = tolerance * greatest;
    std::vector<exact> v(columns_);
    for (i64 j = 0; j < columns_; ++j) {
      const auto most = cap(covered_column_[j]);
      v[j] = sign_ * result_.column_duals[j];
      add_dual(v[j], std::optional<exact_pair<Wide>>(most), "column", j);
      v[j] = std::min(v[j], most.value_or(v[j]));
    }
    for (i64 i = 0; i < rows_; ++i) {
      const exact dual = sign_ * result_.row_duals[i];
      exact_pair<Wide> most(cap(covered_row_[i]).value_or(dual));
      const bool covered = covered_row_[i];
      for_each_allowed(i, [&](i64 j, exact cost) {
        // No largest matching joins two members of the cover.
        if (cost - v[j] <= most.high && !(covered && covered_column_[j]))
          most = std::min(most, exact_pair<Wide>(cost, -v[j]));
      });
      add_dual(dual, most, "row", i);
    }
  }

  verification bound_alone() {
    if (rules_.allow_partial) reject("a bound on a partial assignment needs the assignment");
    add_duals();
    if (!bound_.in_range()) reject("its sums overflow");
    return {.valid = true,
            .status = status::bounded,
            .bound = static_cast<Wide>(sign_ * bound_.rounded_down() + 0)};
  }

  [[nodiscard]] verification conclusion() const {
    if (!objective_.in_range() || !bound_.in_range() || !std::isfinite(scale_))
      reject("its sums overflow");
    const auto bound = static_cast<Wide>(bound_.rounded_down());
    const Wide objective = std::max(objective_.nearest(), bound);
    const auto near = [&](exact other) {
      return std::abs(static_cast<double>(objective - other)) <= tolerance * scale_;
    };
    const auto shown = [&](Wide value) { return number(static_cast<Wide>(sign_ * value + 0)); };
    if (!near(sign_ * result_.objective)) {
      reject("it states the objective ", number(result_.objective).to_string(),
             ", but its assignment costs ", shown(objective).to_string());
    }
    return {.valid = true,
            .status = near(bound) ? status::optimal : status::feasible,
            .bound = shown(bound),
            .objective = shown(objective)};
  }

  static constexpr exact beyond_all =
      std::is_integral_v<Wide> ? exact(i128{1} << 64) : exact(infinity<Wide>);
  static constexpr double tolerance = std::is_integral_v<Wide> ? 0 : real_tolerance;

  const Costs& costs_;
  i64 rows_;
  i64 columns_;
  const lap_result<Wide>& result_;
  const lap_rules& rules_;
  exact sign_;
  std::optional<exact> price_;
  std::optional<exact> ceiling_;
  std::vector<bool> covered_row_;
  std::vector<bool> covered_column_;
  exact_sum<Wide> objective_;
  exact_sum<Wide> bound_;
  double scale_ = 0;
  double slack_ = 0;
};

template <class Wide, class Costs>
verification checked(const Costs& costs, i64 rows, i64 columns, const lap_result<Wide>& result,
                     const lap_rules& rules) {
  try {
    return checker<Wide, Costs>(costs, rows, columns, result, rules).run();
  } catch (rejection& found) {
    return {.reason = std::move(found.reason)};
  }
}

void require_on_host(memory_space space) {
  if (space != memory_space::host) throw input_error("the checker reads host memory only");
}

}  // namespace

template <cost_type T>
verification verify(view<const T, 2> costs, const lap_result<wide_t<T>>& result,
                    const lap_rules& rules) {
  require_on_host(costs.space);
  require_well_formed(costs, "costs");
  return checked(costs, costs.extents[0], costs.extents[1], result, for_cost_type<T>(rules));
}

template <cost_type T>
verification verify(const sparse_view<T>& costs, const lap_result<wide_t<T>>& result,
                    const lap_rules& rules) {
  for (const auto space : {costs.row_starts.space, costs.column_indices.space, costs.costs.space})
    require_on_host(space);
  require_well_formed(costs);
  return checked(costs, costs.rows, costs.columns, result, for_cost_type<T>(rules));
}

#define ADMIT_INSTANTIATE(T)                                                           \
  template verification verify<T>(view<const T, 2>, const lap_result<wide_t<T>>&,      \
                                  const lap_rules&);                                   \
  template verification verify<T>(const sparse_view<T>&, const lap_result<wide_t<T>>&, \
                                  const lap_rules&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit
