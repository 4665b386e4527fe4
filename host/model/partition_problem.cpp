#include <algorithm>
#include <cmath>
#include <ranges>

#include "base/hash.hpp"
#include "base/message.hpp"
#include "model/partition_storage.hpp"

namespace admit {
namespace detail {
namespace {

void add_rules(const std::vector<std::vector<class_rule>>& partitions, partition_storage& out) {
  if (partitions.empty() || std::ssize(partitions) > most_partitions)
    throw input_error(
        message("there must be 1 to ", most_partitions, " partitions, not ", partitions.size()));
  out.given_partitions = static_cast<int>(partitions.size());
  for (const std::vector<class_rule>& partition : partitions) {
    if (std::ssize(out.rules) + std::ssize(partition) > most_classes)
      throw input_error(message("there are more than ", most_classes, " classes"));
    out.partition_starts.push_back(static_cast<i32>(out.rules.size()));
    for (const class_rule& rule : partition) {
      const long double price = widened(rule.price);
      if (rule.least < 0 || rule.least > rule.most || !std::isfinite(price) ||
          (rule.price.is_integer() && is_infinite(rule.price.as_integer())))
        throw input_error(message("class ", &rule - partition.data(), " of partition ",
                                  &partition - partitions.data(),
                                  " needs limits with 0 <= least <= most, and a finite price"));
      out.rules.push_back(rule);
    }
  }
  out.partition_starts.push_back(static_cast<i32>(out.rules.size()));
}

/// No solution has more cells than the classes have places.
void summarize_cells(partition_storage& out) {
  i64 places = std::ranges::count_if(std::views::iota(i64{0}, out.size()),
                                     [&](i64 cell) { return out.classes_of(cell).empty(); });
  i64 priced = 0;
  for (const class_rule& rule : out.rules) {
    places += rule.most;
    if (widened(rule.price) == 0 || rule.least == rule.most) continue;
    priced += rule.most;
    out.magnitude = std::max(out.magnitude, std::abs(widened(rule.price)));
    out.sizes.add(rule.price.as_double());
  }
  out.terms = std::min(places, out.size()) + priced;
  const auto add = [&](const auto& costs) {
    for (i64 cell = 0; cell < out.size(); ++cell) {
      if (std::isnan(costs[cell])) throw input_error(message("the cost of cell ", cell, " is NaN"));
      if (!is_infinite(costs[cell])) {
        out.magnitude =
            std::max<long double>(out.magnitude, std::abs(static_cast<long double>(costs[cell])));
        out.sizes.add(static_cast<double>(costs[cell]));
      } else if (std::string& first =
                     costs[cell] > 0 ? out.positive_infinity : out.negative_infinity;
                 first.empty()) {
        first = message("the cost of cell ", cell);
      }
    }
  };
  std::visit(add, out.costs);
}

/// Whole costs and prices become integers, and all others real.
void choose_type(partition_storage& out) {
  const auto is_whole = [](long double x) { return x == std::trunc(x); };
  const long double terms = out.terms + 1;
  const bool has_whole_prices = std::ranges::all_of(out.rules, [&](const class_rule& rule) {
    return rule.least == rule.most || rule.price.is_integer() ||
           (is_whole(widened(rule.price)) && std::abs(widened(rule.price)) <= 0x1p55L / terms);
  });
  if (const auto* real = std::get_if<1>(&out.costs);
      real != nullptr && has_whole_prices && out.magnitude <= std::min(0x1p55L / terms, 0x1p53L) &&
      std::ranges::all_of(*real, [](double x) { return x == std::trunc(x); })) {
    std::vector<i64> whole(real->size());
    std::ranges::transform(*real, whole.begin(), as_integer_cost);
    out.costs = std::move(whole);
  } else if (const auto* whole = std::get_if<0>(&out.costs);
             whole != nullptr && !has_whole_prices) {
    std::vector<double> converted;
    for (const i64 cost : *whole) {
      converted.push_back(static_cast<double>(cost) * (is_infinite(cost) ? infinity<double> : 1));
      if (!is_infinite(cost) && converted.back() != static_cast<long double>(cost))
        throw input_error(message("the cost ", cost, " would lose digits beside a real price"));
    }
    out.costs = std::move(converted);
  }
  if (const long double most = (out.is_integer() ? 0x1p55L : 0x1p1015L) / terms;
      out.magnitude > most)
    throw input_error(message("a cost or a price has the size ", out.magnitude,
                              ", but in this problem sums could overflow from ", most, " on"));
  for (class_rule& rule : out.rules) {
    const long double price = rule.least == rule.most ? 0 : widened(rule.price);
    rule.price =
        out.is_integer() ? number(static_cast<i64>(price)) : number(static_cast<double>(price));
  }
}

void set_fingerprint(partition_storage& out) {
  std::vector<i64> words{out.size(), std::ssize(out.rules), out.is_integer() ? 1 : 0};
  for (const class_rule& rule : out.rules)
    words.insert(words.end(), {rule.least, rule.most,
                               out.is_integer() ? rule.price.as_integer()
                                                : std::bit_cast<i64>(rule.price.as_double())});
  hasher hash;
  hash.add<i64>(words);
  hash.add<i32>(out.starts);
  hash.add<i32>(out.classes);
  std::visit([&]<class T>(const std::vector<T>& costs) { hash.add<T>(costs); }, out.costs);
  out.fingerprint = hash.digest();
}

template <class T>
std::string add_up(const partition_storage& problem, const std::vector<T>& costs,
                   std::span<const i64> chosen, valuation& value) {
  exact_sum<T> sum;
  const auto add = [&](T term) {
    sum.add(term);
    value.exact.add(term);
    value.size += std::abs(term);
  };
  std::vector<i32> counts(problem.rules.size());
  std::vector<bool> seen(costs.size());
  for (const i64 cell : chosen) {
    if (cell < 0 || cell >= problem.size()) return message("there is no cell ", cell);
    if (seen[cell] || is_infinite(costs[cell]))
      return message("cell ", cell, seen[cell] ? " is chosen twice" : " is forbidden");
    seen[cell] = true;
    add(costs[cell]);
    for (const i32 one : problem.classes_of(cell)) ++counts[one];
  }
  for (i32 one = 0; one < std::ssize(counts); ++one) {
    const class_rule& rule = problem.rules[one];
    if (counts[one] < rule.least || counts[one] > rule.most) {
      const auto first = std::ranges::upper_bound(problem.partition_starts, one) - 1;
      const i64 partition = first - problem.partition_starts.begin();
      if (partition >= problem.given_partitions) return "a fixed cell is left out";
      return message("class ", one - *first, " of partition ", partition, " holds ", counts[one],
                     " cells, and not ", rule.least, " to ", rule.most);
    }
    // The empty places are added by their binary digits, which rounds nothing.
    const auto price = static_cast<T>(widened(rule.price));
    for (auto empty = static_cast<u32>(rule.most - counts[one]); price != 0 && empty != 0;
         empty &= empty - 1)
      add(price * static_cast<T>(empty & -empty));
  }
  value.objective = sum.nearest();
  return {};
}

valuation value_of_solution(const partition_storage& problem, std::span<const i64> chosen) {
  valuation value;
  if (const std::string fault = problem.evaluate(chosen, value); !fault.empty())
    throw input_error("this is no solution: " + fault);
  return value;
}

}  // namespace

std::string partition_storage::evaluate(std::span<const i64> chosen, valuation& value) const {
  value = {};
  return std::visit([&](const auto& all) { return add_up(*this, all, chosen, value); }, costs);
}

std::string partition_storage::bottleneck_obstacle() const {
  if (std::ranges::any_of(rules, [](const class_rule& rule) { return widened(rule.price) != 0; }) ||
      std::ranges::all_of(rules, [](const class_rule& rule) { return rule.least == 0; }))
    return "a bottleneck takes no prices for what stays unused, and needs a class that must hold a "
           "cell";
  return {};
}

partition_problem partition_storage::without_costs(const partition_problem& problem,
                                                   const std::optional<number>& level, sense goal) {
  auto out = std::make_shared<partition_storage>(of(problem));
  std::vector<i64> marks(out->size());
  for (i64 cell = 0; cell < out->size(); ++cell) {
    if (out->is_forbidden(cell) ||
        (level && sign_of(goal) * widened(problem.cost(cell)) >= sign_of(goal) * widened(*level)))
      marks[cell] = infinity<i64>;
  }
  out->costs = std::move(marks);
  for (class_rule& rule : out->rules) rule.price = i64{0};
  static_cast<cost_summary&>(*out) = {.terms = out->terms, .restricted = true};
  set_fingerprint(*out);
  return partition_problem(std::move(out));
}

}  // namespace detail

using namespace detail;

partition_problem::partition_problem(std::shared_ptr<const partition_storage> storage)
    : storage_(std::move(storage)) {}

partition_problem::partition_problem(const std::vector<std::vector<class_rule>>& partitions,
                                     std::span<const i32> classes, cost_list costs) {
  auto out = std::make_shared<partition_storage>();
  add_rules(partitions, *out);
  const i64 cells = std::visit([](const auto& all) { return std::ssize(all); }, costs);
  const i64 parts = std::ssize(partitions);
  if (std::ssize(classes) != cells * parts || cells * (parts + 2) > most_memberships)
    throw input_error(message(
        cells, " cells in ", parts, " partitions need ", cells * parts, " classes, not ",
        classes.size(), ", and cells times (partitions + 2) may be at most ", most_memberships));
  out->classes.reserve(classes.size());
  out->starts.reserve(cells + 1);
  for (i64 cell = 0; cell < cells; ++cell) {
    for (i64 part = 0; part < parts; ++part) {
      const i32 one = classes[cell * parts + part];
      if (one < -1 || one >= std::ssize(partitions[part]))
        throw input_error(message("cell ", cell, " lies in class ", one, " of partition ", part,
                                  ", which has ", partitions[part].size(), " classes"));
      if (one >= 0) out->classes.push_back(out->partition_starts[part] + one);
    }
    out->starts.push_back(static_cast<i32>(out->classes.size()));
  }
  out->costs = std::move(costs);
  summarize_cells(*out);
  choose_type(*out);
  set_fingerprint(*out);
  storage_ = std::move(out);
}

partition_problem partition_problem::restricted(std::span<const i64> fixed,
                                                std::span<const i64> forbidden) const {
  if (fixed.empty() && forbidden.empty()) return *this;
  const auto checked = [&](i64 cell) {
    if (cell < 0 || cell >= size())
      throw input_error(message("there is no cell ", cell, " to fix or forbid"));
    return cell;
  };
  auto out = std::make_shared<partition_storage>(*storage_);
  out->restricted = true;
  for (const i64 cell : forbidden)
    std::visit([&]<class T>(std::vector<T>& costs) { costs[checked(cell)] = infinity<T>; },
               out->costs);
  std::vector<bool> is_fixed(size());
  for (const i64 cell : fixed) is_fixed[checked(cell)] = true;
  const i32 first_own = out->partition_starts[out->given_partitions];
  out->classes.clear();
  for (i64 cell = 0; cell < size(); ++cell) {
    const std::span<const i32> own = storage_->classes_of(cell);
    out->classes.insert(out->classes.end(), own.begin(), own.end());
    if (is_fixed[cell] && (own.empty() || own.back() < first_own)) {
      out->classes.push_back(static_cast<i32>(out->rules.size()));
      out->rules.push_back({1, 1, is_integer() ? number(i64{0}) : number(0.0)});
    }
    out->starts[cell + 1] = static_cast<i32>(out->classes.size());
  }
  out->partition_starts.resize(out->given_partitions + 2);
  out->partition_starts.back() = static_cast<i32>(out->rules.size());
  set_fingerprint(*out);
  return partition_problem(std::move(out));
}

i64 partition_problem::size() const { return storage_->size(); }
bool partition_problem::is_integer() const { return storage_->is_integer(); }
u64 partition_problem::fingerprint() const { return storage_->fingerprint; }

number partition_problem::cost(i64 cell) const {
  if (cell < 0 || cell >= size()) throw input_error(message("there is no cell ", cell));
  return std::visit([&](const auto& costs) { return number(costs[cell]); }, storage_->costs);
}

number partition_problem::objective(std::span<const i64> chosen) const {
  return value_of_solution(*storage_, chosen).objective;
}

double partition_problem::tolerance(std::span<const i64> chosen) const {
  return static_cast<double>(value_of_solution(*storage_, chosen).tolerance());
}

}  // namespace admit
