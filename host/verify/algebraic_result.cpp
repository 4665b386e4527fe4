/// Checks the stages of docs/certificates.md, from the caller's own costs.
#include <cmath>
#include <numeric>

#include "admit/algebraic_lap.hpp"
#include "base/exact_sum.hpp"
#include "base/views.hpp"
#include "model/fixed_point.hpp"
#include "model/lap_rules.hpp"

namespace admit::detail {
namespace {

/// A free line of the longer side counts as paired with `nobody`, at no cost.
constexpr i64 nobody = -1;

struct place {
  i64 i;
  i64 j;
};

template <class T>
class stage_checker {
 public:
  using wide = wide_t<T>;

  stage_checker(objective_kind objective, const view<const T, 4>& costs,
                const algebraic_result& result, const lap_rules& rules)
      : objective_(objective),
        costs_(costs),
        result_(result),
        stages_(result.proof),
        rules_(rules),
        rows_(costs.extents[1]),
        columns_(costs.extents[2]),
        size_(std::min(rows_, columns_)),
        sign_(sign_of(rules.sense)) {}

  verdict run() {
    std::string fault = shape_fault();
    const bool infeasible = result_.status == status::infeasible;
    if (fault.empty() && !infeasible) fault = read_assignment();
    if (fault.empty() && !infeasible && objective(false) != result_.objective)
      fault = "its assignment has another value";
    const bool proved = infeasible || !stages_.empty();
    if (fault.empty() && proved)
      fault = infeasible || objective_ == objective_kind::bottleneck ? hall_fault(infeasible)
                                                                     : stage_fault();
    if (!fault.empty()) return {.reason = fault};
    if (infeasible) return {.valid = true, .status = status::infeasible};
    if (!proved && size_ > 0)
      return {.valid = true, .status = status::feasible, .objective = result_.objective};
    return {true, {}, status::optimal, objective(true), result_.objective};
  }

 private:
  [[nodiscard]] bool sums() const {
    return objective_ == objective_kind::sum || objective_ == objective_kind::lexicographic;
  }
  [[nodiscard]] static bool is_pair(place p) { return p.i != nobody && p.j != nobody; }
  [[nodiscard]] wide cost(place p, i64 component = 0) const {
    return is_pair(p) ? costs_(0, p.i, p.j, component) : 0;
  }
  [[nodiscard]] bool worse(const number& a, const number& b) const {
    return sign_ > 0 ? a > b : a < b;
  }
  [[nodiscard]] static i128 taken(const proof_stage& stage, place p) {
    return i128{p.i == nobody ? 0 : stage.row_duals[p.i]} +
           (p.j == nobody ? 0 : stage.column_duals[p.j]);
  }

  [[nodiscard]] bool forbids(wide value) const {
    return (sign_ > 0 ? value >= infinity<wide> : value <= -infinity<wide>) ||
           (rules_.forbidden_cost && !std::isnan(value) && !worse(*rules_.forbidden_cost, value));
  }
  [[nodiscard]] bool allowed(place p) const {
    for (i64 component = 0; is_pair(p) && component < costs_.extents[3]; ++component) {
      if (forbids(cost(p, component))) return false;
    }
    return true;
  }

  /// The first allowed place at which `holds` is false.
  template <class Holds>
  [[nodiscard]] std::string first_failure(Holds holds) const {
    for (i64 i = rows_ < columns_ ? nobody : 0; i < rows_; ++i) {
      for (i64 j = columns_ < rows_ ? nobody : 0; j < columns_; ++j) {
        if (allowed({i, j}) && !holds(place{i, j}))
          return is_pair({i, j}) ? message("its duals exceed the cost of (", i, ", ", j, ")")
                                 : "a dual of the longer side is too large";
      }
    }
    return {};
  }

  [[nodiscard]] std::string shape_fault() const {
    bool numbers = true;
    for_each_element(costs_, [&](wide value) {
      numbers = numbers && (forbids(value) || (value > -infinity<wide> && value < infinity<wide>));
    });
    if (!numbers) return "a cost is NaN, or infinite on the side that the objective seeks";
    const auto fits = [&](const proof_stage& stage) {
      return std::ssize(stage.row_duals) == rows_ && std::ssize(stage.column_duals) == columns_;
    };
    if (!std::ranges::all_of(stages_, fits)) return "it has the wrong number of duals";
    return result_.status == status::optimal || result_.status == status::feasible ||
                   result_.status == status::infeasible
               ? ""
               : "it claims no answer";
  }

  std::string read_assignment() {
    if (std::ssize(result_.assignment) != rows_) return "its assignment has the wrong length";
    std::vector<bool> used(columns_);
    for (i64 i = 0; i < rows_; ++i) {
      const i64 j = result_.assignment[i];
      if (j < nobody || j >= columns_ || (j != nobody && used[j]) || !allowed({i, j}))
        return message("row ", i, " cannot have column ", j);
      if (j != nobody) used[j] = true;
      chosen_.push_back({i, j});
    }
    for (i64 j = 0; j < columns_; ++j) {
      if (!used[j]) chosen_.push_back({nobody, j});
    }
    return std::ranges::count(used, true) == size_ ? "" : "its assignment is not full";
  }

  [[nodiscard]] std::vector<number> objective(bool as_bound) const {
    std::vector<number> values;
    for (i64 component = 0; sums() && component < costs_.extents[3]; ++component) {
      exact_sum<wide> total;
      for (const place p : chosen_) total.add(cost(p, component));
      if (!total.in_range()) return {std::nan("")};
      values.emplace_back(as_bound ? total.rounded_down(sign_) : total.nearest());
    }
    if (sums()) return values;
    for (const place p : chosen_) {
      if (is_pair(p)) values.emplace_back(cost(p));
    }
    std::ranges::sort(values, [&](const number& a, const number& b) { return worse(a, b); });
    if (objective_ == objective_kind::bottleneck && size_ > 0) values.resize(1);
    return values;
  }

  /// With cost 1 from the level on, and 0 below it, no assignment is free.
  [[nodiscard]] std::string hall_fault(bool infeasible) const {
    if (stages_.size() != 1 ||
        (!infeasible && (size_ == 0 || stages_[0].level != result_.objective[0])))
      return "its proof is not of its objective";
    const proof_stage& stage = stages_[0];
    const auto sum = [](const auto& duals) {
      return std::accumulate(duals.begin(), duals.end(), i128{0});
    };
    if (sum(stage.row_duals) + sum(stage.column_duals) < 1) return "its duals prove nothing";
    return first_failure([&](place p) {
      return taken(stage, p) <=
             (!infeasible && is_pair(p) && !worse(*stage.level, cost(p)) ? 1 : 0);
    });
  }

  [[nodiscard]] std::string stage_fault() {
    if (!(sums() ? digits_in_order() : levels_in_order()))
      return "its stages do not cover its objective";
    // A pair is out once it is dearer than the assignment, with all that later digits could add.
    std::vector<i128> reduced(chosen_.size());
    for (std::size_t at = 0; at < stages_.size(); ++at) {
      i128 total = 0;
      for (std::size_t pair = 0; pair < chosen_.size(); ++pair) {
        reduced[pair] = next_reduced(reduced[pair], at, chosen_[pair]);
        if (reduced[pair] < 0 || reduced[pair] > size_ ||
            (is_last(at) && (reduced[pair] != 0 || has_rest(at, chosen_[pair]))))
          return "its assignment is not the one that its duals prove";
        total += reduced[pair];
      }
      if (total > size_) return "its assignment is not the one that its duals prove";
      out_from_.push_back(is_last(at) ? 1 : total + size_);
    }
    return first_failure([&](place p) {
      i128 left = 0;
      for (std::size_t at = 0; at < stages_.size(); ++at) {
        const bool passed_over = !sums() && is_pair(p) && worse(cost(p), *stages_[at].level) &&
                                 (at == 0 || worse(*stages_[at - 1].level, cost(p)));
        if (passed_over) return true;
        left = next_reduced(left, at, p);
        if (left < 0 || left >= out_from_[at] || (is_last(at) && has_rest(at, p))) break;
      }
      return left >= 0;
    });
  }

  [[nodiscard]] bool levels_in_order() const {
    auto value = result_.objective.begin();
    for (std::size_t at = 0; at < stages_.size(); ++at) {
      if (!stages_[at].level || (at > 0 && !worse(*stages_[at - 1].level, *stages_[at].level)))
        return false;
      while (value != result_.objective.end() && *value == *stages_[at].level) ++value;
    }
    return value == result_.objective.end();
  }

  [[nodiscard]] bool digits_in_order() const {
    for (std::size_t at = 0; at < stages_.size(); ++at) {
      const auto& level = stages_[at].level;
      if (!level || !level->is_integer() || *level < number(-4096) || *level > number(4096))
        return false;
      const int before = at == 0 ? -1 : stages_[at - 1].component;
      if (stages_[at].component == before ? at == 0 || shift(at) < 1 || shift(at) > 62
                                          : stages_[at].component != before + 1)
        return false;
    }
    return stages_.back().component + 1 == costs_.extents[3];
  }

  [[nodiscard]] int level(std::size_t at) const {
    return static_cast<int>(stages_[at].level->as_integer());
  }
  [[nodiscard]] int shift(std::size_t at) const { return level(at - 1) - level(at); }
  [[nodiscard]] bool is_last(std::size_t at) const {
    return !sums() || at + 1 == stages_.size() ||
           stages_[at + 1].component != stages_[at].component;
  }

  /// A long double holds every cost exactly, at any of these scales.
  [[nodiscard]] long double scaled(std::size_t at, place p) const {
    return std::ldexp(static_cast<long double>(cost(p, stages_[at].component)) * sign_, -level(at));
  }
  [[nodiscard]] bool has_rest(std::size_t at, place p) const {
    return sums() && scaled(at, p) != std::floor(scaled(at, p));
  }

  [[nodiscard]] i128 next_reduced(i128 before, std::size_t at, place p) const {
    if (!sums())
      return (is_pair(p) && number(cost(p)) == *stages_[at].level ? 1 : 0) - taken(stages_[at], p);
    const long double whole = std::floor(scaled(at, p));
    if (at == 0 || is_last(at - 1))
      return static_cast<i128>(clamped(whole, 0x1p100L)) - taken(stages_[at], p);
    const long double digit = whole - std::ldexp(std::floor(scaled(at - 1, p)), shift(at));
    return (before << shift(at)) + static_cast<i128>(digit) - taken(stages_[at], p);
  }

  objective_kind objective_;
  view<const T, 4> costs_;
  const algebraic_result& result_;
  const std::vector<proof_stage>& stages_;
  const lap_rules& rules_;
  i64 rows_;
  i64 columns_;
  i64 size_;
  int sign_;
  std::vector<place> chosen_;
  std::vector<i128> out_from_;
};

}  // namespace

template <cost_type T>
verdict verify_algebraic(objective_kind objective, view<const T, 4> costs,
                         const algebraic_result& result, const lap_rules& rules) {
  static_assert(std::numeric_limits<long double>::digits >= 64);
  require_well_formed(costs, "costs");
  if (costs.space != memory_space::host)
    throw input_error("the checker needs the costs in host memory");
  if (rules.unmatched_cost || rules.allow_partial)
    return {.reason = "this objective has no unmatched costs or partial assignments"};
  return stage_checker<T>(objective, costs, result, for_cost_type<T>(rules)).run();
}
#define ADMIT_INSTANTIATE(T)                                                                      \
  template verdict verify_algebraic<T>(objective_kind, view<const T, 4>, const algebraic_result&, \
                                       const lap_rules&)
ADMIT_FOR_EACH_COST_TYPE(ADMIT_INSTANTIATE);
#undef ADMIT_INSTANTIATE

}  // namespace admit::detail
